// What routers with `centrality-measure betweenness` should hold.
#pragma once

#include <span>
#include <vector>

#include "graph/graph.hpp"
#include "trace/forwarding.hpp"
#include "trace/network.hpp"

namespace trace {

/// What each node forwards if each sends `sent[node]` to each other that announces a prefix, spread
/// evenly over all shortest paths. Parallel links make separate paths. `living` is `to_graph` of
/// what is up. A node for which `carries` is false passes nothing on, and counts as one path; where
/// there is none, this is betweenness. It is the oracle that routers are checked against.
/// Costs O(nodes * links * log nodes).
[[nodiscard]] std::vector<double> path_flow(const Network& network, const Forwarding& forwarding,
                                            const graph::Graph& living,
                                            std::span<const double> sent,
                                            const std::vector<bool>& carries);

}  // namespace trace
