// Merges twins: nodes with the same neighbours, linked to each other or not.
//
// By hops, twins carry equal shares of others' traffic under both measures, and never each other's
// to a third node. Their links' shares differ with their weights, so this serves only for nodes.
#pragma once

#include <vector>

#include "offline/flow/network.hpp"

namespace offline::flow {

struct Twins {
    /// Has a node for each set of twins, and for each node without one.
    Draft merged;
    /// Each node's place in `merged`.
    std::vector<Node> merged_into;
    /// What each node carries from one twin to another.
    std::vector<double> between_twins;
};

/// For an undirected draft without copies. Costs O(m log m).
[[nodiscard]] Twins merge_twins(const Draft& draft);

}  // namespace offline::flow
