// Distributed betweenness as bare state machines, in rounds.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "graph/graph.hpp"

namespace sim {

struct BetweennessOptions {
    /// A node sends once in each round, up to this part of a round late. From 0 to 0.5.
    double jitter = 0;
    /// Each message is held back by up to this many rounds, at random. A link keeps their order.
    std::uint32_t delay = 0;
    /// The same nodes with other links or weights. It takes over once the tables have settled.
    std::optional<graph::Graph> changed;
    std::uint64_t seed = 1;
    /// 0 uses all cores. The result does not depend on it.
    unsigned threads = 0;
};

/// The rounds from the start, or from the change, until no node has anything new to say.
struct BetweennessStage {
    struct Round {
        /// The Euclidean norm of the nodes' errors, over that of `expected` unless that is 0.
        double error = 0;
        /// Nodes that hold their exact value from now on.
        graph::Node exact = 0;
        /// Sent in this round, one for each target and link.
        std::uint64_t messages = 0;
    };

    /// The most links on any shortest path.
    std::uint32_t diameter = 0;
    /// The round by which every value must be exact.
    std::uint32_t bound = 0;
    /// Each at its end. Round 0 is the time before any message.
    std::vector<Round> rounds;
    /// For each node: what it holds in the end, and what Brandes' algorithm gives.
    std::vector<double> value;
    std::vector<double> expected;
    /// The round from which the two agree to 1e-9. The number of `rounds` if they never do.
    std::vector<std::uint32_t> exact_at;
};

/// One stage, or two with a change. Costs O(nodes * links * rounds). Throws graph::InputError for
/// more nodes than a router keeps track of, more than 2^24 nodes times rounds, more than 2^1000
/// shortest paths between two nodes, or a link under 1e-10 of a distance.
[[nodiscard]] std::vector<BetweennessStage> converge_betweenness(const graph::Graph& graph,
                                                                 const BetweennessOptions& options);

}  // namespace sim
