#include "timer_model.hpp"

#include <algorithm>
#include <chrono>

#include "offline/structure.hpp"

namespace tool {

using graph::Arc;
using graph::Node;

std::vector<Interface> tune(const graph::Graph& graph, const offline::Loads& loads,
                            timers::Policy policy, timers::Duration base) {
    const timers::Range range = timers::Range::around(base);
    const std::vector<bool> core = offline::two_core(graph);
    std::vector<Interface> interfaces;
    std::vector<timers::Claim> claims;
    for (Node node = 0; node < graph.node_count(); ++node) {
        for (const Arc arc : graph.arcs(node)) {
            const Interface& added = interfaces.emplace_back(Interface{
                node, arc, loads.entering(graph, arc.link, node), !core[node] || !core[arc.to]});
            if (policy == timers::Policy::node) {
                claims.push_back(timers::node_claim(range, loads.node[node], graph.degree(node)));
                claims.back().count = 1;
            } else {
                claims.push_back(added.stub ? timers::stub_claim(range)
                                            : timers::link_claim(range, added.load));
            }
        }
    }
    const double scale = timers::solve_scale(claims);
    for (std::size_t at = 0; at < claims.size(); ++at) {
        interfaces[at].interval =
            std::chrono::duration<double>(timers::interval_at(claims[at], scale)).count();
    }
    return interfaces;
}

std::optional<double> modelled_saving(const graph::Graph& graph,
                                      const std::vector<Interface>& interfaces,
                                      offline::FailureSet set, double base) {
    const bool of_links = set == offline::FailureSet::links;
    std::vector<bool> fails(of_links ? graph.link_count() : graph.node_count());
    for (const offline::Failure failure : offline::failure_set(graph, set)) {
        fails[failure.index] = true;
    }
    double tuned = 0;
    double equal = 0;
    for (const Interface& interface : interfaces) {
        if (fails[of_links ? interface.arc.link : interface.node]) {
            tuned += interface.load * interface.interval;
            equal += interface.load * base;
        }
    }
    return equal > 0 ? std::optional(1 - tuned / equal) : std::nullopt;
}

}  // namespace tool
