// Splits an undirected graph at its cut points.
//
// All paths between two blocks pass the same cut points, whichever way they split in between. So
// for both measures a block can be solved alone, with each of its nodes standing for all that lies
// behind it. A tree falls apart into bridges, which need no search.
#pragma once

#include <cstdint>
#include <vector>

#include "graph/graph.hpp"
#include "offline/flow/network.hpp"

namespace offline::flow {

/// A biconnected component with at least one link. Its head is the node through which the others,
/// its members, are reached from the first node of their component.
struct Block {
    Node head = 0;
    /// The members are those from `Blocks::members[first]` on.
    std::uint32_t first = 0;
    std::uint32_t size = 0;
};

struct Blocks {
    /// A block comes after those whose heads are its members.
    std::vector<Block> list;
    std::vector<Node> members;
    /// The block of which each node is a member; `no_node` for the first of a component.
    std::vector<std::uint32_t> of;

    [[nodiscard]] std::span<const Node> members_of(const Block& block) const {
        return std::span(members).subspan(block.first, block.size);
    }
};

/// Costs O(n + m).
[[nodiscard]] Blocks find_blocks(const graph::Graph& graph);

/// What each node of each block stands for.
struct BlockWeights {
    /// By node, in the block of which it is a member.
    std::vector<Weights> member;
    /// By block.
    std::vector<Weights> head;
    /// By node: the traffic that it passes from one block to another, and its own if asked for.
    std::vector<double> across;
};

/// Only adds, so a small weight beside a huge one is not lost in a difference.
[[nodiscard]] BlockWeights weigh_blocks(const Blocks& blocks, std::span<const Weights> weights,
                                        bool endpoints);

}  // namespace offline::flow
