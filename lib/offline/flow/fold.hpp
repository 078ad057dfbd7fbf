// Shrinks a graph before it is searched: into blocks, and each block by its chains or its twins.
#pragma once

#include <span>

#include "graph/graph.hpp"
#include "offline/flow/network.hpp"
#include "offline/flow/runner.hpp"

namespace offline::flow {

/// Either measure, with rules that are undirected and have no cutoff or squares. Costs O(n + m)
/// for a forest, and never much more than `brandes`.
[[nodiscard]] Flows fold_and_search(const graph::Graph& graph, std::span<const Weights> weights,
                                    Rules rules, Runner& runner);

}  // namespace offline::flow
