// Load and betweenness of nodes and links. This is the folder's entry point.
#pragma once

#include <optional>
#include <string>

#include "graph/graph.hpp"
#include "offline/flow/query.hpp"

namespace offline::flow {

/// Why the query's method cannot answer it, or nothing.
[[nodiscard]] std::optional<std::string> why_unsupported(const Query& query, bool directed);

/// The graph may be directed and disconnected. Costs at most O(nm) by hops and O(nm log n) by
/// weights, and O(n + m) of memory for each thread.
///
/// Throws std::invalid_argument on an unsupported query, a length that is not positive or factors
/// that do not fit the graph, and graph::InputError if the checkpoint cannot be used.
[[nodiscard]] Scores solve(const graph::Graph& graph, const Query& query = {},
                           const Execution& execution = {});

}  // namespace offline::flow
