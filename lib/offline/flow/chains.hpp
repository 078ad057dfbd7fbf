// Betweenness of a graph that is mostly chains, by searches of its skeleton alone.
//
// A path from inside a chain leaves by one of its two joints, so the searches from those serve all
// of its nodes. For a given target, those up to some point leave by one joint and the rest by the
// other, so sums along the chain serve them in two groups. Targets inside chains are grouped alike.
//
// This does not hold for load, where a node that is equally far by both joints splits its traffic
// by next hops that neither search knows alone.
#pragma once

#include "offline/flow/network.hpp"
#include "offline/flow/runner.hpp"

namespace offline::flow {

/// Each component of `draft` is biconnected, with three nodes or more. The rules are undirected,
/// without cutoff, end points or squares. Costs about O((joints + chains)^2) in each component.
[[nodiscard]] Flows betweenness_by_chains(Draft draft, const Rules& rules, Runner& runner);

}  // namespace offline::flow
