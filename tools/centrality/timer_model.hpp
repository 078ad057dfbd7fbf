// The Hello intervals that routers would agree on, and what they save by the load paper's Eq. 16:
// traffic that enters a failed node or link, and has another way, is lost for a time proportional
// to the interval of the interface by which it enters.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "graph/graph.hpp"
#include "offline/failures.hpp"
#include "timers/budget.hpp"
#include "timers/policy.hpp"

namespace tool {

struct Interface {
    graph::Node node = 0;
    graph::Arc arc;
    /// What enters by it.
    double load = 0;
    /// The part of `load` that could go round the node.
    double reroutable = 0;
    /// All that the node forwards.
    double node_load = 0;
    /// Whether its link is outside the 2-core.
    bool stub = false;
};

/// Every interface, in the order of their nodes. Costs as much as the graph's load.
[[nodiscard]] std::vector<Interface> survey(const graph::Graph& graph, std::span<const double> sent,
                                            int threads);

/// Each interface's interval, as a multiple of `base`. The policy is `node` or `link`.
[[nodiscard]] std::vector<double> tune(const graph::Graph& graph,
                                       const std::vector<Interface>& interfaces,
                                       timers::Policy policy, timers::Duration base);

/// The fraction of loss that `intervals` save against the base; unset if none is lost.
[[nodiscard]] std::optional<double> modelled_saving(const graph::Graph& graph,
                                                    const std::vector<Interface>& interfaces,
                                                    const std::vector<double>& intervals,
                                                    offline::FailureSet set);

}  // namespace tool
