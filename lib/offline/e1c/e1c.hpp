// E1C-FastBC (Daniel's thesis, chapter 5): exact betweenness from searches inside each cluster, and
// one search of the whole graph for each class of equivalent nodes.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "graph/graph.hpp"
#include "offline/flow/runner.hpp"

namespace offline::e1c {

/// By hops in an undirected graph, over ordered pairs and without end points. `labels` gives each
/// node's cluster; the result is the same for any. Costs O(pivots * m) and the searches inside the
/// extended clusters, with O(n + m) of memory for each thread.
[[nodiscard]] std::vector<double> betweenness(const graph::Graph& graph,
                                              std::span<const std::uint32_t> labels,
                                              flow::Runner& runner);

}  // namespace offline::e1c
