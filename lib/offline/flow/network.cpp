#include "offline/flow/network.hpp"

#include <algorithm>
#include <numeric>

namespace offline::flow {

/// Graphs with no higher degree, such as roads and grids, gain more from keeping neighbours close.
constexpr std::size_t most_flat_degree = 8;

Network::Network(Draft draft, const Rules& rules) : rules_(rules) {
    number_nodes(draft);
    const Node nodes = draft.node_count();
    std::vector<Node> number(nodes);
    weights_.reserve(nodes);
    for (Node node = 0; node < nodes; ++node) {
        number[drafted_[node]] = node;
        weights_.push_back(draft.weights[drafted_[node]]);
        if (!draft.copies.empty()) {
            copies_.push_back(draft.copies[drafted_[node]]);
        }
    }
    for (Edge& edge : draft.edges) {
        edge.a = number[edge.a];
        edge.b = number[edge.b];
    }
    const Adjacency::With with{.lengths = rules.weighted, .slots = rules.slots > 0};
    out_ = Adjacency(nodes, draft.edges, rules.ways, with);
    if (rules.ways != Ways::both) {
        const Ways back = rules.ways == Ways::forward ? Ways::backward : Ways::forward;
        in_ = Adjacency(nodes, draft.edges, back, with);
    }
}

void Network::number_nodes(const Draft& draft) {
    const Node nodes = draft.node_count();
    const Adjacency adjacency(nodes, draft.edges, Ways::both);
    std::vector<Node> starts(nodes);
    std::iota(starts.begin(), starts.end(), 0);
    const auto degree = [&](Node node) { return adjacency.of(node).size(); };
    std::ranges::stable_sort(starts, std::greater<>(), degree);
    std::vector<bool> seen(nodes);
    drafted_.reserve(nodes);
    const auto visit = [&](Node node) {
        if (!seen[node]) {
            seen[node] = true;
            drafted_.push_back(node);
        }
    };
    for (const Node start : starts) {
        if (seen[start]) {
            continue;
        }
        components_.push_back(static_cast<Node>(drafted_.size()));
        visit(start);
        for (Node next = components_.back(); next < drafted_.size(); ++next) {
            std::ranges::for_each(adjacency.of(drafted_[next]), visit);
        }
        if (degree(start) > most_flat_degree) {
            std::ranges::stable_sort(std::span(drafted_).subspan(components_.back()),
                                     std::greater<>(), degree);
        }
    }
    components_.push_back(nodes);
}

double Network::effort() const {
    double effort = 0;
    for (std::size_t at = 0; at + 1 < components_.size(); ++at) {
        const Node first = components_[at];
        const Node last = components_[at + 1];
        const auto roots = std::count_if(weights_.begin() + first, weights_.begin() + last,
                                         [](Weights weights) { return weights.root > 0; });
        const double arcs = out_.first[last] - out_.first[first];
        effort += static_cast<double>(roots) * (last - first + arcs);
    }
    return effort;
}

std::size_t Network::tally_size() const {
    return (node_count() + rules_.slots) * (rules_.squares ? 2 : 1);
}

Tally Network::tally(std::span<double> sums) const {
    const auto take = [&](std::size_t count) {
        const std::span<double> part = sums.first(count);
        sums = sums.subspan(count);
        return part;
    };
    Tally tally{take(node_count()), take(rules_.slots)};
    if (rules_.squares) {
        tally.node_squares = take(node_count());
        tally.arc_squares = take(rules_.slots);
    }
    return tally;
}

Flows Network::flows(const Tally& tally) const {
    const auto as_drafted = [&](std::span<const double> values) {
        std::vector<double> ordered(values.size());
        for (Node node = 0; node < values.size(); ++node) {
            ordered[drafted_[node]] = values[node];
        }
        return ordered;
    };
    return {as_drafted(tally.node),
            {tally.arc.begin(), tally.arc.end()},
            as_drafted(tally.node_squares),
            {tally.arc_squares.begin(), tally.arc_squares.end()}};
}

}  // namespace offline::flow
