// The subcommand that runs the distributed algorithms in rounds.
#include <fmt/core.h>

#include <algorithm>

#include "converge_betweenness.hpp"
#include "graph/files.hpp"
#include "graph/text.hpp"
#include "input.hpp"
#include "offline/paths.hpp"
#include "sim/coverage.hpp"
#include "trace/encoding.hpp"

namespace tool {
namespace {

using graph::Graph;
using graph::Node;
trace::Table node_table(const Graph& graph, const sim::CoverageStudy& study) {
    const sim::Convergence& result = study.convergence;
    trace::Table table{{"node", "value", "expected", "full", "routes_at", "own_at", "all_at"}};
    for (Node node = 0; node < graph.node_count(); ++node) {
        const auto if_upgraded = [&](const std::vector<double>& values) {
            return study.upgraded[node] ? std::optional(values[node]) : std::nullopt;
        };
        table.rows.push_back({graph.names()[node], if_upgraded(result.load),
                              if_upgraded(result.expected), study.full_load[node],
                              result.routes_at[node], if_upgraded(result.own_at),
                              if_upgraded(result.all_at)});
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
                 "load: Maccari et al., Algorithm 1; relay: their Algorithms 2 and 3; betweenness: "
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
        betweenness_.run(open_input(arguments, output).topology.graph,
                         {.jitter = jitter_.value_or(0),
                          .seed = seed_,
                          .threads = static_cast<unsigned>(arguments.threads)},
                         arguments.format, summary_, output);
        return output;
    }

    [[nodiscard]] Output run_load(const Arguments& arguments) const {
        Output output;
        const Input input = open_input(arguments, output);
        const Graph& graph = input.topology.graph;
        sim::RoundsOptions options = rounds_;
        options.relay = algorithm_ == "relay" || coverage_ < 1;
        options.jitter = jitter_.value_or(options.jitter);
        options.seed = seed_;
        options.sent = input.sent;
        options.threads = static_cast<unsigned>(arguments.threads);
        const sim::CoverageStudy study = sim::study_coverage(graph, options, coverage_);
        const sim::Convergence& result = study.convergence;
        if (const auto node = study.first_wrong) {
            output.check_failed = true;
            output.notes.push_back(fmt::format("node {} converged to {}, and should have to {}",
                                               graph.names()[*node], result.load[*node],
                                               result.expected[*node]));
        }
        const std::vector<std::pair<std::string, std::optional<double>>> facts{
            {"nodes", graph.node_count()},
            {"diameter", offline::diameter(graph)},
            {"routes_at", std::ranges::max(result.routes_at)},
            {"own_at", std::ranges::max(result.own_at)},
            {"all_at", study.all_at},
            {"saved", study.saved},
            {"upgraded", std::ranges::count(study.upgraded, true)},
            {"spearman", study.spearman},
            {"error", study.error},
            {"normalized_error", study.normalized_error}};

        const trace::Table nodes = node_table(graph, study);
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
