// The subcommand that makes synthetic networks.
#include <fmt/core.h>

#include "command.hpp"
#include "graph/generate.hpp"

namespace tool {
namespace {

using graph::Graph;
using graph::Node;

class Generate final : public Command {
public:
    void declare(Options& options, Arguments& arguments) override {
        options.add("MODEL", arguments.input, "The network's shape")
            .one_of(
                {"mesh", "ring", "random", "barabasi-albert", "erdos-renyi", "waxman", "caveman"});
        options.add("--nodes", nodes_, "Default: 30");
        options.add("--links", links_,
                    "Not for mesh and ring; default: 4 for each node, or for random 1.5");
        options.add("--seed", seed_, "Default: 1");
    }

    Output run(const Arguments& arguments) override {
        if (links_ && (arguments.input == "mesh" || arguments.input == "ring")) {
            throw UsageError("--links: the models mesh and ring do not take it");
        }
        const Node nodes = nodes_;
        const std::uint64_t seed = seed_;
        std::string command =
            fmt::format("centrality generate {} --nodes {}", arguments.input, nodes);
        Graph graph;
        if (arguments.input == "ring") {
            graph = graph::ring(nodes);
        } else if (arguments.input == "mesh") {
            graph = graph::mesh(nodes, seed);
            command += fmt::format(" --seed {}", seed);
        } else {
            const std::map<std::string, Graph (*)(Node, graph::LinkId, std::uint64_t)> models{
                {"random", graph::random_connected},
                {"barabasi-albert", graph::barabasi_albert},
                {"erdos-renyi", graph::erdos_renyi},
                {"waxman", graph::waxman},
                {"caveman", graph::caveman}};
            const auto links =
                links_.value_or(arguments.input == "random" ? nodes * 3 / 2 : nodes * 4);
            graph = models.at(arguments.input)(nodes, links, seed);
            command += fmt::format(" --links {} --seed {}", links, seed);
        }
        return {"# A synthetic network, from: " + command + '\n' + graph::to_edge_list(graph)};
    }

private:
    Node nodes_ = 30;
    std::optional<std::uint32_t> links_;
    std::uint64_t seed_ = 1;
};

const Registration<Generate> generate_command("generate", "A synthetic network, as an edge list");

}  // namespace
}  // namespace tool
