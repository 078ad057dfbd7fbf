// The subcommand that bounds the diameter, or finds it.
#include <fmt/core.h>

#include "input.hpp"
#include "offline/diameter.hpp"

namespace tool {
namespace {

using offline::DiameterMethod;

class Diameter final : public Command {
public:
    void declare(Options& options, Arguments& arguments) override {
        declare_topology(options, arguments);
        declare_format(options, arguments);
        options
            .add("--phase", phase_, "1 (default): a quick lower bound; 2: also search from leaves")
            .within(1, 2);
        options.add("--exact", exact_, "Search until the bounds meet").excludes({"--phase"});
        options
            .add("--searches", limit_,
                 "The most searches in a component. Default: no limit, except for phase 1 on a "
                 "large graph")
            .shown_as("N")
            .within(1, 4e9);
    }

    Output run(const Arguments& arguments) override {
        Output output;
        const graph::Graph graph = open_input(arguments, output).topology.graph;
        const offline::Diameter found = offline::bound_diameter(graph, choose(graph, arguments));
        if (found.cut_short) {
            output.notes.emplace_back("stopped at the limit of searches; --searches N raises it");
        }
        if (!found.exact()) {
            output.notes.push_back(
                fmt::format("this is a lower bound: the diameter is from {} to {}{}",
                            found.at_least, found.at_most, exact_ ? "" : "; --exact settles it"));
        }
        const trace::Table::Cell from = graph.node_count() > 0 ? graph.names()[found.from] : "";
        const trace::Table::Cell to = graph.node_count() > 0 ? graph.names()[found.to] : "";
        const trace::Table facts{{"name", "value"},
                                 {{"diameter", found.at_least},
                                  {"kind", found.exact() ? "exact" : "lower bound"},
                                  {"at_most", found.at_most},
                                  {"method", exact_ ? "exact" : fmt::format("phase {}", phase_)},
                                  {"from", from},
                                  {"to", to},
                                  {"searches", static_cast<double>(found.searches)}}};
        output.data = render_facts(facts, arguments.format);
        return output;
    }

private:
    [[nodiscard]] offline::DiameterOptions choose(const graph::Graph& graph,
                                                  const Arguments& arguments) const {
        offline::DiameterOptions options{.length = arguments.read.weight ? offline::Length::weights
                                                                         : offline::Length::hops};
        if (!exact_) {
            options.method = phase_ == 1 ? DiameterMethod::phase_one : DiameterMethod::phase_two;
        }
        if (limit_ > 0) {
            options.search_limit = limit_;
        } else if (options.method == DiameterMethod::phase_one && graph.link_count() > 0) {
            options.search_limit = offline::phase_one_limit(graph, options.length);
        }
        return options;
    }

    int phase_ = 1;
    bool exact_ = false;
    /// 0 if not given.
    std::uint64_t limit_ = 0;
};

const Registration<Diameter> diameter_command(
    "diameter", "The longest shortest path: a quick bound, or exactly");

}  // namespace
}  // namespace tool
