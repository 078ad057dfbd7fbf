// The subcommand that runs the distributed algorithms in rounds.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "converge_betweenness.hpp"
#include "graph/files.hpp"
#include "graph/random.hpp"
#include "graph/text.hpp"
#include "offline/load.hpp"
#include "offline/paths.hpp"
#include "offline/statistics.hpp"
#include "sim/rounds.hpp"
#include "subject.hpp"
#include "timer_model.hpp"
#include "trace/encoding.hpp"

namespace tool {
namespace {

using graph::Graph;
using graph::Node;
using Facts = std::vector<std::pair<std::string, std::optional<double>>>;

constexpr double tolerance = 1e-9;

std::vector<bool> choose_upgraded(Node nodes, double coverage, std::uint64_t seed) {
    std::vector<Node> order(nodes);
    std::iota(order.begin(), order.end(), 0);
    graph::Random(~seed).shuffle(order);
    std::vector<bool> upgraded(nodes);
    for (Node at = 0; at < nodes; ++at) {
        upgraded[order[at]] = at < coverage * nodes - 1e-9;
    }
    return upgraded;
}

/// What the upgraded nodes save by Eq. 16 when they share their own Hellos by Eq. 17.
std::optional<double> saving(const Subject& subject, const std::vector<bool>& upgraded,
                             const std::vector<double>& seen, int threads) {
    const Graph& graph = subject.topology.graph;
    const std::vector<Interface> interfaces = survey(graph, subject.sent, threads);
    std::vector<Interface> tuned;
    for (const Interface& interface : interfaces) {
        if (upgraded[interface.node]) {
            tuned.emplace_back(interface).node_load = seen[interface.node];
        }
    }
    const auto chosen = tune(graph, tuned, timers::Policy::node, std::chrono::seconds(1));
    std::vector<double> intervals(interfaces.size(), 1);
    for (std::size_t at = 0, next = 0; at < interfaces.size(); ++at) {
        if (upgraded[interfaces[at].node]) {
            intervals[at] = chosen[next++];
        }
    }
    return modelled_saving(graph, interfaces, intervals, offline::FailureSet::paper);
}

/// How the upgraded nodes' loads compare with those that all sources would give them.
Facts accuracy(const std::vector<bool>& upgraded, const std::vector<double>& seen,
               const std::vector<double>& full) {
    std::vector<double> theirs;
    std::vector<double> true_ones;
    for (std::size_t node = 0; node < upgraded.size(); ++node) {
        if (upgraded[node]) {
            theirs.push_back(seen[node]);
            true_ones.push_back(full[node]);
        }
    }
    const auto sum = [](const std::vector<double>& all) {
        return std::accumulate(all.begin(), all.end(), 0.0);
    };
    const auto shortfall = [&](double whole) {
        return whole > 0 ? std::optional(1 - sum(theirs) / whole) : std::nullopt;
    };
    const double coverage = static_cast<double>(theirs.size()) / static_cast<double>(full.size());
    return {{"upgraded", theirs.size()},
            {"spearman", offline::spearman(theirs, true_ones)},
            {"error", shortfall(sum(true_ones))},
            {"normalized_error", shortfall(coverage * coverage * sum(full))}};
}

trace::Table node_table(const Graph& graph, const std::vector<bool>& upgraded,
                        const sim::Convergence& result, const std::vector<double>& full) {
    trace::Table table{{"node", "value", "expected", "full", "routes_at", "own_at", "all_at"}};
    for (Node node = 0; node < graph.node_count(); ++node) {
        const auto if_upgraded = [&](const std::vector<double>& values) {
            return upgraded[node] ? std::optional(values[node]) : std::nullopt;
        };
        table.rows.push_back({graph.names()[node], if_upgraded(result.load),
                              if_upgraded(result.expected), full[node], result.routes_at[node],
                              if_upgraded(result.own_at), if_upgraded(result.all_at)});
    }
    return table;
}

double parse_coverage(std::string_view text) {
    const bool percent = text.ends_with('%');
    const double share =
        graph::parse_decimal(text.substr(0, text.size() - (percent ? 1 : 0))).value_or(0) /
        (percent ? 100 : 1);
    if (share <= 0 || share > 1) {
        throw graph::InputError(graph::quote(text) + " is no share above 0; write 30% or 0.3");
    }
    return share;
}

class Converge final : public Command {
public:
    void declare(Options& options, Arguments& arguments) override {
        declare_topology(options, arguments);
        declare_format(options, arguments);
        declare_threads(options, arguments);
        declare_load_weight(options, arguments);
        options
            .add("--algorithm", algorithm_,
                 "load: the paper's Algorithm 1; relay: its Algorithms 2 and 3; betweenness: "
                 "exact betweenness. Default: load, or relay if --coverage is below 100%")
            .one_of({"load", "relay", "betweenness"});
        options.add("--coverage", coverage_, parse_coverage,
                    "The share of nodes upgraded, at random, such as 30% or 0.3; default: all");
        options
            .add("--jitter", jitter_,
                 "The part of a round by which a node may speak late; default: 0.1, or 0 for "
                 "betweenness")
            .within(0, 0.5);
        options
            .add("--hold", rounds_.hold, "Rounds until a relayed contribution expires; default: 2")
            .within(1.6, 100);
        options.add("--seed", seed_, "Default: 1");
        options.add("--summary", summary_, "Leave out the row of each node or round");
        betweenness_.declare(options);
    }

    Output run(const Arguments& arguments) override {
        if (coverage_ < 1 && !algorithm_.empty() && algorithm_ != "relay") {
            throw UsageError("--coverage: only --algorithm relay has legacy nodes");
        }
        if (algorithm_ == "betweenness") {
            return run_betweenness(arguments);
        }
        if (const std::string option = betweenness_.given_option(); !option.empty()) {
            throw UsageError(option + " needs --algorithm betweenness");
        }
        return run_load(arguments);
    }

private:
    [[nodiscard]] Output run_betweenness(const Arguments& arguments) const {
        if (!arguments.load_weight.empty()) {
            throw UsageError("--load-weight: in --algorithm betweenness every pair counts 1");
        }
        Output output;
        betweenness_.run(open_subject(arguments, output).topology.graph,
                         {.jitter = jitter_.value_or(0),
                          .seed = seed_,
                          .threads = static_cast<unsigned>(arguments.threads)},
                         arguments.format, summary_, output);
        return output;
    }

    [[nodiscard]] Output run_load(const Arguments& arguments) const {
        Output output;
        const Subject subject = open_subject(arguments, output);
        const Graph& graph = subject.topology.graph;
        sim::RoundsOptions options = rounds_;
        options.relay = algorithm_ == "relay" || coverage_ < 1;
        options.jitter = jitter_.value_or(options.jitter);
        options.seed = seed_;
        options.upgraded = choose_upgraded(graph.node_count(), coverage_, options.seed);
        options.sent = subject.sent;
        options.threads = static_cast<unsigned>(arguments.threads);
        const sim::Convergence result = sim::converge_in_rounds(graph, options);
        const std::vector<double> full = offline::load(graph, arguments.threads, subject.sent).node;

        double all_at = 0;
        for (Node node = 0; node < graph.node_count(); ++node) {
            const double load = result.load[node];
            const double expected = result.expected[node];
            all_at = std::max(all_at, options.upgraded[node] ? result.all_at[node] : 0);
            if (std::abs(load - expected) > tolerance * std::max(1.0, expected) &&
                !std::exchange(output.check_failed, true)) {
                output.notes.push_back(fmt::format("node {} converged to {}, and should have to {}",
                                                   graph.names()[node], load, expected));
            }
        }
        Facts facts{{"nodes", graph.node_count()},
                    {"diameter", offline::diameter(graph)},
                    {"routes_at", std::ranges::max(result.routes_at)},
                    {"own_at", std::ranges::max(result.own_at)},
                    {"all_at", all_at},
                    {"saved", saving(subject, options.upgraded, result.load, arguments.threads)}};
        std::ranges::move(accuracy(options.upgraded, result.load, full), std::back_inserter(facts));

        const trace::Table nodes = node_table(graph, options.upgraded, result, full);
        trace::Table summary{{"name", "value"}};
        graph::Json document = trace::document("babel-convergence");
        for (const auto& fact : facts) {
            summary.rows.push_back({fact.first, fact.second});
            document.add({{fact.first, fact.second}});
        }
        if (arguments.format == Format::json) {
            output.data = (summary_ ? document : document.add({{"values", nodes.json()}})).line();
        } else if (summary_) {
            output.data = render(summary, arguments.format);
        } else {
            output.data = render(nodes, arguments.format) +
                          (arguments.format == Format::table ? '\n' + summary.text() : "");
        }
        return output;
    }

    std::string algorithm_;
    std::optional<double> jitter_;
    BetweennessConvergence betweenness_;
    double coverage_ = 1;
    sim::RoundsOptions rounds_;
    std::uint64_t seed_ = 1;
    bool summary_ = false;
};

const Registration<Converge> converge_command(
    "converge", "Run the distributed computation of load or betweenness in rounds");

}  // namespace
}  // namespace tool
