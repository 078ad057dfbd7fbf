// Synthetic networks. All are connected, their nodes are named "0", "1", ..., and one seed gives
// one graph on every platform. Weights lie between 1 and 3, like the ETX of usable radio links.
#pragma once

#include <cstdint>
#include <string>

#include "graph/graph.hpp"

namespace graph {

/// A cycle of at least three nodes, with weights of 1.
[[nodiscard]] Graph ring(Node nodes);

/// A random tree, and random further links up to `links` in all, or until the graph is complete.
[[nodiscard]] Graph random_connected(Node nodes, LinkId links, std::uint64_t seed);

/// Shaped like a community network: a core of cycles, with a quarter of the nodes hanging from it
/// as leaves. Needs at least eight nodes.
[[nodiscard]] Graph mesh(Node nodes, std::uint64_t seed);

/// One line `a b weight` for each link.
[[nodiscard]] std::string to_edge_list(const Graph& graph);

}  // namespace graph
