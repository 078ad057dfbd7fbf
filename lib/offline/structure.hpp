// How an undirected graph hangs together. Weights are ignored; each function costs O(n + m).
#pragma once

#include <cstdint>
#include <vector>

#include "graph/graph.hpp"

namespace offline {

struct Components {
    std::uint32_t count = 0;
    /// Each node's component, from 0.
    std::vector<std::uint32_t> of;
};

[[nodiscard]] Components components(const graph::Graph& graph);

/// The nodes and the links whose loss would split a component.
struct Cuts {
    std::vector<bool> cut_point;
    std::vector<bool> bridge;

    /// Neither a leaf nor a cut point, so traffic through the node has a way round it.
    [[nodiscard]] bool can_be_bypassed(const graph::Graph& graph, graph::Node node) const {
        return graph.degree(node) > 1 && !cut_point[node];
    }
};

[[nodiscard]] Cuts cuts(const graph::Graph& graph);

/// The nodes with one link.
[[nodiscard]] std::vector<graph::Node> leaves(const graph::Graph& graph);

/// Whether each node remains when nodes with under two links are peeled off again and again.
[[nodiscard]] std::vector<bool> two_core(const graph::Graph& graph);

}  // namespace offline
