// The subcommand that makes synthetic networks.
#include <fmt/core.h>

#include <cmath>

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
            .one_of({"mesh", "ring", "grid", "random", "barabasi-albert", "erdos-renyi", "waxman",
                     "geometric", "caveman", "newman-watts-strogatz"});
        options.add("--nodes", nodes_, "Default: 30");
        options.add(
            "--links", links_,
            "Not for mesh, ring and grid; default: 4 for each node, or for random 1.5, or for "
            "newman-watts-strogatz a tenth more than its ring has");
        options.add("--columns", columns_, "For grid; default: as near a square as can be")
            .within(1, 4e9);
        options
            .add("--neighbours", neighbours_,
                 "For newman-watts-strogatz, each node's links in the ring; default: 4")
            .within(2, 1e6);
        options.add("--seed", seed_, "Default: 1");
        options.add("--bare", bare_, "Only the two nodes on each line: no remark and no weights");
    }

    Output run(const Arguments& arguments) override {
        const std::string& model = arguments.input;
        if (links_ && (model == "mesh" || model == "ring" || model == "grid")) {
            throw UsageError("--links: the models mesh, ring and grid do not take it");
        }
        if (columns_ && model != "grid") {
            throw UsageError("--columns: only the model grid takes it");
        }
        if (neighbours_ && (model != "newman-watts-strogatz" || *neighbours_ % 2 != 0)) {
            throw UsageError(
                "--neighbours: give an even number, and only to newman-watts-strogatz");
        }
        std::string command = fmt::format("centrality generate {} --nodes {}", model, nodes_);
        const Graph graph = make(model, command);
        Output output{bare_ ? "" : "# A synthetic network, from: " + command + '\n'};
        graph::append_edge_list(output.data, graph, !bare_);
        return output;
    }

private:
    /// Adds the options that it used to `command`.
    Graph make(const std::string& model, std::string& command) const {
        const auto used = [&](const char* option, auto value) {
            command += fmt::format(" {} {}", option, value);
            return value;
        };
        if (model == "ring") {
            return graph::ring(nodes_);
        }
        if (model == "mesh") {
            return graph::mesh(nodes_, used("--seed", seed_));
        }
        if (model == "grid") {
            const auto square = static_cast<Node>(std::ceil(std::sqrt(nodes_)));
            return graph::grid(nodes_, used("--columns", columns_.value_or(square)));
        }
        if (model == "newman-watts-strogatz") {
            const Node neighbours = used("--neighbours", neighbours_.value_or(4));
            const auto links =
                used("--links", links_.value_or(nodes_ * (neighbours / 2) * 11 / 10));
            return graph::newman_watts_strogatz(nodes_, neighbours, links, used("--seed", seed_));
        }
        const std::map<std::string, Graph (*)(Node, graph::LinkId, std::uint64_t)> models{
            {"random", graph::random_connected}, {"barabasi-albert", graph::barabasi_albert},
            {"erdos-renyi", graph::erdos_renyi}, {"waxman", graph::waxman},
            {"geometric", graph::geometric},     {"caveman", graph::caveman}};
        const auto links =
            used("--links", links_.value_or(model == "random" ? nodes_ * 3 / 2 : nodes_ * 4));
        return models.at(model)(nodes_, links, used("--seed", seed_));
    }

    Node nodes_ = 30;
    std::optional<std::uint32_t> links_;
    std::optional<std::uint32_t> columns_;
    std::optional<std::uint32_t> neighbours_;
    std::uint64_t seed_ = 1;
    bool bare_ = false;
};

const Registration<Generate> generate_command("generate", "A synthetic network, as an edge list");

}  // namespace
}  // namespace tool
