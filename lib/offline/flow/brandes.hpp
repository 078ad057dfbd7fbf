// Brandes's algorithm: a search from each root, and a pass back that gathers its traffic.
#pragma once

#include "offline/flow/network.hpp"
#include "offline/flow/runner.hpp"

namespace offline::flow {

/// Either measure, under any rules. Costs O(roots * (nodes + edges)) in each component.
[[nodiscard]] Flows brandes(Draft draft, const Rules& rules, Runner& runner);

}  // namespace offline::flow
