// Clusters of high modularity, by the Louvain method (Blondel et al.).
#pragma once

#include <cstdint>
#include <vector>

#include "graph/graph.hpp"

namespace offline::e1c {

/// Each node's cluster, numbered from 0 without gaps, in an undirected graph whose weights are
/// ignored. It works in whole numbers, so every machine finds the same. Costs about O(m log n).
[[nodiscard]] std::vector<std::uint32_t> louvain(const graph::Graph& graph);

}  // namespace offline::e1c
