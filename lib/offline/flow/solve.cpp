#include "offline/flow/solve.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "offline/e1c/e1c.hpp"
#include "offline/e1c/louvain.hpp"
#include "offline/flow/brandes.hpp"
#include "offline/flow/fold.hpp"
#include "offline/flow/sample.hpp"

namespace offline::flow {
namespace {

using graph::Graph;

void check(const Graph& graph, const Query& query) {
    if (const std::optional<std::string> reason = why_unsupported(query, graph.directed())) {
        throw std::invalid_argument(*reason);
    }
    for (const std::vector<double>* factors : {&query.sources, &query.targets}) {
        const auto usable = [](double factor) { return factor >= 0 && std::isfinite(factor); };
        if ((!factors->empty() && factors->size() != graph.node_count()) ||
            !std::ranges::all_of(*factors, usable)) {
            throw std::invalid_argument("sources and targets need a factor from 0 for each node");
        }
    }
    const auto positive = [](const graph::Link& link) {
        return link.weight > 0 && std::isfinite(link.weight);
    };
    if (query.weighted && !std::ranges::all_of(graph.links(), positive)) {
        throw std::invalid_argument("a link's length must be positive");
    }
}

/// Load always searches from the targets, and betweenness does if they are fewer than the sources.
bool searches_from_targets(const Graph& graph, const Query& query) {
    const auto count = [&](const std::vector<double>& factors) {
        return graph.node_count() - std::ranges::count(factors, 0.0);
    };
    return query.measure == Measure::load ||
           (query.sample == 0 && count(query.targets) < count(query.sources));
}

std::vector<Weights> weights_of(const Graph& graph, const std::vector<double>& roots,
                                const std::vector<double>& ends) {
    std::vector<Weights> weights(graph.node_count());
    for (Node node = 0; node < graph.node_count(); ++node) {
        weights[node] = {roots.empty() ? 1 : roots[node], ends.empty() ? 1 : ends[node]};
    }
    return weights;
}

Rules rules_of(const Graph& graph, const Query& query, bool from_targets) {
    Rules rules{.measure = query.measure,
                .lanes = query.lanes,
                .weighted = query.weighted,
                .endpoints = query.endpoints,
                .cutoff = query.cutoff,
                .slots = query.links ? 2 * std::size_t{graph.link_count()} : 0};
    if (graph.directed()) {
        rules.ways = from_targets ? Ways::backward : Ways::forward;
    }
    const std::vector<graph::Link>& links = graph.links();
    const auto like_first = [&](const graph::Link& link) { return link.weight == links[0].weight; };
    if (rules.weighted && std::ranges::all_of(links, like_first)) {
        rules.weighted = false;
        rules.cutoff /= links.empty() ? 1 : links[0].weight;
    }
    return rules;
}

void swap_directions(std::vector<double>& by_slot) {
    for (std::size_t slot = 0; slot < by_slot.size(); slot += 2) {
        std::swap(by_slot[slot], by_slot[slot + 1]);
    }
}

Scores search(const Graph& graph, const Query& query, Runner& runner) {
    const bool from_targets = searches_from_targets(graph, query);
    std::vector<Weights> weights = from_targets ? weights_of(graph, query.targets, query.sources)
                                                : weights_of(graph, query.sources, query.targets);
    const Sample sample(weights, query.sample, query.seed);
    Rules rules = rules_of(graph, query, from_targets);
    rules.squares = sample.is_partial();
    const bool foldable = query.method == Method::automatic && !graph.directed() &&
                          std::isinf(rules.cutoff) && !rules.squares;
    Flows flows = foldable ? fold_and_search(graph, weights, rules, runner)
                           : brandes({std::move(weights), edges_of(graph)}, rules, runner);
    runner.end_phase("search");
    if (from_targets) {
        swap_directions(flows.arc);
        swap_directions(flows.arc_squares);
    }
    if (!sample.is_partial()) {
        return {std::move(flows.node), std::move(flows.arc)};
    }
    runner.count("sample", sample.size());
    runner.count("population", sample.population());
    return sample.estimate(flows);
}

}  // namespace

std::optional<std::string> why_unsupported(const Query& query, bool directed) {
    if (query.sample == 1) {
        return "a standard error needs a sample of at least 2";
    }
    if (std::isnan(query.cutoff) || query.cutoff < 0) {
        return "a cutoff is a distance from 0";
    }
    const std::initializer_list<std::pair<bool, const char*>> beyond_e1c{
        {query.measure == Measure::load, "load"},
        {directed, "directed links"},
        {query.weighted, "weights"},
        {query.links, "values of links"},
        {query.endpoints, "end points"},
        {!std::isinf(query.cutoff), "a cutoff"},
        {!query.sources.empty() || !query.targets.empty(), "subsets"},
        {query.sample > 0, "a sample"}};
    for (const auto& [asked, what] : beyond_e1c) {
        if (asked && query.method == Method::e1c) {
            return std::string("e1c covers only undirected, unweighted node betweenness, not ") +
                   what + "; use the method auto";
        }
    }
    return std::nullopt;
}

Scores solve(const Graph& graph, const Query& query, const Execution& execution) {
    check(graph, query);
    const bool shared = execution.team.size > 1 || !execution.checkpoint.empty();
    Runner runner(execution, shared ? fingerprint(graph, query) : 0);
    Scores scores;
    if (query.method == Method::e1c) {
        const std::vector<std::uint32_t> clusters = e1c::louvain(graph);
        runner.end_phase("louvain");
        scores.node = e1c::betweenness(graph, clusters, runner);
    } else {
        scores = search(graph, query, runner);
    }
    scores.report = runner.report();
    return scores;
}

}  // namespace offline::flow
