// Which routers of a network of stock ones to upgrade first. See "--upgrade" in
// docs/reference/centrality.md.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "graph/graph.hpp"
#include "offline/failures.hpp"

namespace offline {

struct Upgrade {
    graph::Node node = 0;
    /// The fraction of loss that it saves together with those before it; unset if none is lost.
    std::optional<double> saved;
};

/// Picks `count` nodes greedily, against the failures of a set of nodes. Costs O(nodes * sum of
/// squared degrees + links^2).
[[nodiscard]] std::vector<Upgrade> choose_upgrades(const graph::Graph& graph,
                                                   std::span<const double> sent, FailureSet set,
                                                   std::size_t count);

}  // namespace offline
