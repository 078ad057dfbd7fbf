// The subcommand that tells a topology's size and structure.
#include <fmt/core.h>

#include <algorithm>

#include "input.hpp"
#include "offline/diameter.hpp"
#include "offline/structure.hpp"

namespace tool {
namespace {

using graph::Graph;
using Facts = std::vector<std::pair<std::string, double>>;

/// Beyond this size the exact diameter can take hours, so it gets only a few searches.
constexpr graph::LinkId large_links = 250'000;
constexpr std::uint64_t few_searches = 4;

Facts structure(const Graph& graph) {
    const offline::Cuts cuts = offline::cuts(graph);
    const auto count = [](const std::vector<bool>& flags) {
        return std::count(flags.begin(), flags.end(), true);
    };
    std::size_t can_fail = 0;
    for (graph::Node node = 0; node < graph.node_count(); ++node) {
        can_fail += cuts.can_be_bypassed(graph, node) ? 1 : 0;
    }
    return {{"leaves", offline::leaves(graph).size()},
            {"cut_points", count(cuts.cut_point)},
            {"bridges", count(cuts.bridge)},
            {"two_core", count(offline::two_core(graph))},
            {"can_fail", can_fail}};
}

class Info final : public Command {
public:
    void declare(Options& options, Arguments& arguments) override {
        declare_topology(options, arguments);
        declare_format(options, arguments);
        options.add("--exact", exact_,
                    "Find the diameter of a large graph too, however long it takes");
    }

    Output run(const Arguments& arguments) override {
        Output output;
        const Graph graph = open_input(arguments, output).topology.graph;
        offline::DiameterOptions options{.length = arguments.read.weight ? offline::Length::weights
                                                                         : offline::Length::hops};
        if (!exact_ && graph.link_count() > large_links) {
            options.search_limit = few_searches;
        }
        const offline::Diameter diameter = offline::bound_diameter(graph, options);
        Facts facts{{"nodes", graph.node_count()},
                    {"links", graph.link_count()},
                    {"components", offline::components(graph).count},
                    {"diameter", diameter.at_least}};
        std::ranges::move(structure(graph), std::back_inserter(facts));
        if (!diameter.exact()) {
            facts.emplace_back("diameter_at_most", diameter.at_most);
            output.notes.push_back(fmt::format(
                "the diameter is a lower bound: it is from {} to {}; --exact settles it",
                diameter.at_least, diameter.at_most));
        }
        output.data = render(facts, arguments.format);
        return output;
    }

private:
    bool exact_ = false;
};

const Registration<Info> info_command("info", "Size and structure");

}  // namespace
}  // namespace tool
