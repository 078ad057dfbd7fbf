// Load on the routes that a dump's routers really use.
#pragma once

#include <span>
#include <vector>

#include "graph/graph.hpp"
#include "offline/load.hpp"
#include "trace/dump.hpp"
#include "trace/forwarding.hpp"

namespace trace {

/// The dump's tables and failures.
[[nodiscard]] Forwarding replay(const Dump& dump);

/// What each router says that it sends to each other; 1 if it says nothing.
[[nodiscard]] std::vector<double> reported_weights(const Dump& dump);

/// For each node, the addresses in its prefixes, as `load-weight addresses` counts them.
[[nodiscard]] std::vector<double> address_weights(const Network& network);

/// Each node sends `sent[node]` to the representative prefix of each other. `living` is `to_graph`
/// of what is up. Unless `carries` is empty, traffic ends at a node for which it is false.
[[nodiscard]] offline::Loads routed_load(const Network& network, const Forwarding& forwarding,
                                         const graph::Graph& living, std::span<const double> sent,
                                         const std::vector<bool>& carries = {});

}  // namespace trace
