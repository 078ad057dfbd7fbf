// The subcommand that places nodes for a drawing.
#include <fmt/core.h>

#include "graph/files.hpp"
#include "input.hpp"
#include "offline/layout.hpp"

namespace tool {
namespace {

/// Their pairs take 800 MB.
constexpr graph::Node most_nodes = 10'000;

class Layout final : public Command {
public:
    void declare(Options& options, Arguments& arguments) override {
        declare_topology(options, arguments);
        declare_format(options, arguments);
    }

    Output run(const Arguments& arguments) override {
        Output output;
        const graph::Graph graph = open_input(arguments, output).topology.graph;
        if (graph.node_count() > most_nodes) {
            throw graph::InputError(fmt::format("{}: {} nodes, but a layout takes at most {}",
                                                arguments.input, graph.node_count(), most_nodes));
        }
        trace::Table table{{"node", "x", "y"}};
        for (const offline::Point point : offline::lay_out(graph).points) {
            table.rows.push_back({graph.names()[table.rows.size()], point.real(), point.imag()});
        }
        output.data = render(table, arguments.format);
        return output;
    }
};

const Registration<Layout> layout_command("layout", "Coordinates for a drawing, in hops");

}  // namespace
}  // namespace tool
