// A network with its chains, the runs of nodes with two links, drawn as single links.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "offline/flow/network.hpp"

namespace offline::flow {

/// A node of a chain, as seen from one of the chain's two joints.
struct Stop {
    double offset = 0;
    /// Of the inner nodes up to this one.
    Weights so_far;
    /// In the network.
    Node node = 0;
    /// Of the link to the next stop.
    Slot onward = 0;
};

/// Stops 0 and `inner + 1` are the joints.
struct Chain {
    /// Numbered among the joints, like the skeleton's nodes.
    Node a = 0;
    Node b = 0;
    std::uint32_t inner = 0;
    /// Where the stops from a begin, and after them those from b.
    std::uint32_t first_stop = 0;
    double length = 0;
    /// Links for each unit of length.
    double density = 0;

    /// `side` is 0 for a, and 1 for b.
    [[nodiscard]] std::uint32_t stops_from(unsigned side) const {
        return first_stop + side * (inner + 2);
    }
};

struct Skeleton {
    /// The network's nodes that are inside no chain.
    std::vector<Node> joints;
    /// In the order of a. A plain link between joints is a chain without inner nodes.
    std::vector<Chain> chains;
    /// Each joint is the a of the chains from `first_chain[joint]` up to the next joint's.
    std::vector<std::uint32_t> first_chain;
    std::vector<Stop> stops;
    /// Between joints. Slot 2 * c is chain c from a to b.
    Adjacency adjacency;
};

/// `network` is undirected and each of its components is biconnected, with three nodes or more.
[[nodiscard]] Skeleton make_skeleton(const Network& network);

}  // namespace offline::flow
