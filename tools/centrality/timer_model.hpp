// The Hello intervals that routers would agree on, and what they save by the load paper's Eq. 16:
// the traffic that enters a failed node or link is lost for a time proportional to the interval.
#pragma once

#include <vector>

#include "graph/graph.hpp"
#include "offline/failures.hpp"
#include "offline/load.hpp"
#include "timers/budget.hpp"
#include "timers/policy.hpp"

namespace tool {

struct Interface {
    graph::Node node = 0;
    graph::Arc arc;
    /// What enters by it.
    double load = 0;
    /// Whether its link is outside the 2-core.
    bool stub = false;
    /// In seconds.
    double interval = 0;
};

/// Every interface, in the order of their nodes.
[[nodiscard]] std::vector<Interface> tune(const graph::Graph& graph, const offline::Loads& loads,
                                          timers::Policy policy, timers::Duration base);

/// The fraction of loss saved against equal intervals of `base` seconds; unset if none is lost.
[[nodiscard]] std::optional<double> modelled_saving(const graph::Graph& graph,
                                                    const std::vector<Interface>& interfaces,
                                                    offline::FailureSet set, double base);

}  // namespace tool
