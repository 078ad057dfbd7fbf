// Synthetic networks. Their nodes are named "0", "1", ..., and one seed gives one graph on every
// platform. Weights lie between 1 and 3, like the ETX of usable radio links. Where `links` is more
// than the nodes can have, the graph is complete.
#pragma once

#include <cstdint>
#include <string>

#include "graph/graph.hpp"

namespace graph {

/// A cycle of at least three nodes, with weights of 1.
[[nodiscard]] Graph ring(Node nodes);

/// A random tree, and random further links up to `links` in all.
[[nodiscard]] Graph random_connected(Node nodes, LinkId links, std::uint64_t seed);

/// Shaped like a community network: a core of cycles, with a quarter of the nodes hanging from it
/// as leaves. Needs at least eight nodes.
[[nodiscard]] Graph mesh(Node nodes, std::uint64_t seed);

/// Each new node links to old ones, chosen in proportion to their degree. Connected, with about
/// `links` links, and at least those of a tree.
[[nodiscard]] Graph barabasi_albert(Node nodes, LinkId links, std::uint64_t seed);

/// Links between pairs chosen evenly. It may be disconnected.
[[nodiscard]] Graph erdos_renyi(Node nodes, LinkId links, std::uint64_t seed);

/// Nodes lie at random in a square, and a pair's chance of a link falls by e with each 15% of the
/// diagonal between them. It may be disconnected.
[[nodiscard]] Graph waxman(Node nodes, LinkId links, std::uint64_t seed);

/// Cliques of the size that gives about `links` links, of which a tenth then lead to a random node
/// instead (the relaxed Caveman model). It may be disconnected.
[[nodiscard]] Graph caveman(Node nodes, LinkId links, std::uint64_t seed);

/// Nodes lie at random in a square, and those within the distance that gives about `links` links
/// are joined. Weights grow with the distance. It may be disconnected.
[[nodiscard]] Graph geometric(Node nodes, LinkId links, std::uint64_t seed);

/// A ring in which each node is joined to its `neighbours` nearest, half on each side, and
/// shortcuts between random nodes up to `links` in all.
[[nodiscard]] Graph newman_watts_strogatz(Node nodes, Node neighbours, LinkId links,
                                          std::uint64_t seed);

/// Rows of `columns` nodes, of which the last may be short, with weights of 1.
[[nodiscard]] Graph grid(Node nodes, Node columns);

/// Adds a line `a b`, or `a b weight`, for each link.
void append_edge_list(std::string& text, const Graph& graph, bool weights);

}  // namespace graph
