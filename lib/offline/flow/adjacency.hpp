// Neighbour lists in flat arrays, holding only what a search reads.
#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "graph/graph.hpp"

namespace offline::flow {

using graph::Node;

constexpr Node no_node = std::numeric_limits<Node>::max();

/// A link in one direction. `slot ^ 1` is the other.
using Slot = std::uint32_t;

struct Edge {
    Node a = 0;
    Node b = 0;
    /// Of the direction from a to b.
    Slot slot = 0;
    double length = 1;
};

/// Which ways an edge can be followed.
enum class Ways : std::uint8_t { both, forward, backward };

struct Adjacency {
    /// The arrays that are filled only on demand.
    struct With {
        bool lengths;
        bool slots;
    };

    /// A node's arcs are those from `first[node]` up to `first[node + 1]`.
    std::vector<std::uint32_t> first{0};
    std::vector<Node> to;
    std::vector<double> length;
    std::vector<Slot> slot;

    Adjacency() = default;
    /// Each node's arcs keep the order of `edges`.
    Adjacency(Node nodes, std::span<const Edge> edges, Ways ways, With with = {});

    [[nodiscard]] Node node_count() const { return static_cast<Node>(first.size() - 1); }
    [[nodiscard]] std::span<const Node> of(Node node) const {
        return {to.data() + first[node], to.data() + first[node + 1]};
    }
};

/// The links of `graph`, with the slots of `Scores::arc`.
[[nodiscard]] std::vector<Edge> edges_of(const graph::Graph& graph);

}  // namespace offline::flow
