// Load and betweenness straight from their definitions, for small graphs with exact sums of
// weights.
#pragma once

#include "graph/graph.hpp"
#include "offline/flow/query.hpp"

[[nodiscard]] offline::flow::Scores pair_by_pair(const graph::Graph& graph,
                                                 const offline::flow::Query& query);
