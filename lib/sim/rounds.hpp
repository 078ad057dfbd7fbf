// The load protocols of Maccari et al. (sections 4.2 and 6.2), as bare state machines over
// Bellman-Ford, in rounds.
#pragma once

#include <cstdint>
#include <vector>

#include "graph/graph.hpp"

namespace sim {

/// Destinations are dealt in turn to this many jobs, whatever the number of threads.
inline constexpr graph::Node round_jobs = 32;

struct RoundsOptions {
    /// Algorithms 2 and 3 instead of Algorithm 1.
    bool relay = false;
    /// With `relay`, the nodes that run Algorithm 3. Empty for all.
    std::vector<bool> upgraded;
    /// What each upgraded node sends to each other node. Empty for 1.
    std::vector<double> sent;
    /// A node sends once in each round, up to this part of a round late. From 0 to 0.5.
    double jitter = 0.1;
    /// Rounds until a relayed contribution expires. More than 1 + `jitter`.
    double hold = 2;
    std::uint64_t seed = 1;
    /// 0 uses all cores. The result does not depend on it.
    unsigned threads = 0;
};

/// For each node. Times are in rounds, and the first messages leave at time 1.
struct Convergence {
    /// What it holds in the end: 0 for a legacy node.
    std::vector<double> load;
    /// What it should hold: the upgraded nodes' traffic on the shortest paths (Corollary 2).
    std::vector<double> expected;
    /// When its next hops last changed, when its own load did, and when it had heard every upgraded
    /// node's final load.
    std::vector<double> routes_at;
    std::vector<double> own_at;
    std::vector<double> all_at;
};

/// Starts from empty tables. Costs O(nodes * links * rounds). Throws graph::InputError for more
/// nodes than a router keeps track of.
[[nodiscard]] Convergence converge_in_rounds(const graph::Graph& graph,
                                             const RoundsOptions& options);

/// Throws graph::InputError for no nodes, or more than a router keeps track of.
void check_protocol_size(graph::Node nodes);

/// Of the neighbours that tie for a destination, a legacy node takes the one that ranks lowest.
[[nodiscard]] std::uint64_t tie_rank(std::uint64_t seed, graph::Node node, graph::Node destination,
                                     graph::Node neighbour);

}  // namespace sim
