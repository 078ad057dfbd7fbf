// The subcommand that tells a topology's size and structure.
#include <algorithm>

#include "offline/failures.hpp"
#include "offline/paths.hpp"
#include "offline/structure.hpp"
#include "subject.hpp"

namespace tool {
namespace {

using graph::Graph;
using offline::FailureSet;

class Info final : public Command {
public:
    void declare(Options& options, Arguments& arguments) override {
        declare_topology(options, arguments);
        declare_format(options, arguments);
    }

    Output run(const Arguments& arguments) override {
        Output output;
        const Graph graph = open_subject(arguments, output).topology.graph;
        const offline::Cuts cuts = offline::cuts(graph);
        const auto count = [](const std::vector<bool>& flags) {
            return std::count(flags.begin(), flags.end(), true);
        };
        const auto length =
            arguments.read.weight ? offline::Length::weights : offline::Length::hops;
        const std::vector<std::pair<std::string, double>> facts{
            {"nodes", graph.node_count()},
            {"links", graph.link_count()},
            {"components", offline::components(graph).count},
            {"diameter", offline::diameter(graph, length)},
            {"leaves", offline::leaves(graph).size()},
            {"cut_points", count(cuts.cut_point)},
            {"bridges", count(cuts.bridge)},
            {"two_core", count(offline::two_core(graph))},
            {"can_fail", offline::failure_set(graph, FailureSet::paper).size()}};
        output.data = render(facts, arguments.format);
        return output;
    }
};

const Registration<Info> info_command("info", "Size and structure");

}  // namespace
}  // namespace tool
