// The diameter of an undirected graph: the longest shortest path within any component.
//
// A search costs O(n + m), or O(m log n) by weight. By hops, 64 searches share a pass over the
// graph. Memory is O(n), and O(n + m) by weight.
#pragma once

#include <cstdint>
#include <limits>

#include "graph/graph.hpp"
#include "offline/paths.hpp"

namespace offline {

enum class DiameterMethod : std::uint8_t {
    /// "Bout du monde" (Belbeze et al., Fig. 2): search from the node of highest degree, then from
    /// the farthest nodes of each search that reached at least as far as all before it.
    phase_one,
    /// After phase I, the same from every leaf.
    phase_two,
    /// Until the bounds meet. At worst that takes a search from every node.
    exact,
};

struct DiameterOptions {
    DiameterMethod method = DiameterMethod::exact;
    Length length = Length::hops;
    /// The most searches in one component; at least 1.
    std::uint64_t search_limit = std::numeric_limits<std::uint64_t>::max();
};

struct Diameter {
    /// The distance between `from` and `to`.
    double at_least = 0;
    double at_most = 0;
    graph::Node from = 0;
    graph::Node to = 0;
    std::uint64_t searches = 0;
    /// Whether `search_limit` stopped the method.
    bool cut_short = false;

    [[nodiscard]] bool exact() const { return at_most <= at_least; }
};

/// In a large random graph, millions of nodes tie as the farthest, and phase I would search from
/// each. Up to some thousands of nodes this limit is never reached.
[[nodiscard]] std::uint64_t phase_one_limit(const graph::Graph& graph, Length length);

[[nodiscard]] Diameter bound_diameter(const graph::Graph& graph, const DiameterOptions& options);

}  // namespace offline
