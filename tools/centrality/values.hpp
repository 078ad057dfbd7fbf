// A value for each node or link on its way out: printed, ranked, saved or drawn.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "command.hpp"
#include "graph/graph.hpp"

namespace tool {

struct Values {
    enum class Of : std::uint8_t {
        /// By node.
        nodes,
        /// By link.
        links,
        /// Each direction of an undirected link: from a to b at 2 * link, and back at 2 * link + 1.
        arcs,
    };

    /// Of the link or the direction that `values[row]` belongs to.
    [[nodiscard]] std::pair<graph::Node, graph::Node> ends(const graph::Graph& graph,
                                                           std::uint32_t row) const;

    /// The measure, such as "load": the attribute's name in GraphML and NetJSON.
    std::string name;
    Of of = Of::nodes;
    std::vector<double> values;
    /// For estimates, the standard error of each; otherwise empty.
    std::vector<double> errors;
};

/// --format, --top, --output and --plot. It replaces `declare_format`.
void declare_values(Options& options, Arguments& arguments);

/// Throws UsageError if those options do not go together. It is called before any work is done.
void check_values(const Arguments& arguments);

/// Does what those options ask for: sets `output.data`, or writes files. A network that is
/// written has the links' `costs`, if there are any, in place of their weights.
void report_values(const graph::Graph& graph, std::span<const double> costs, const Values& values,
                   const Arguments& arguments, Output& output);

}  // namespace tool
