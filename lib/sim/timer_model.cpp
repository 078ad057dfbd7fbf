#include "sim/timer_model.hpp"

#include <algorithm>

#include "offline/load.hpp"
#include "offline/paths.hpp"
#include "offline/structure.hpp"

namespace sim {
namespace {

using graph::Arc;
using graph::Graph;
using graph::Node;

/// For each node, the size of its component once `dead` is gone.
std::vector<std::size_t> side_sizes(const Graph& graph, Node dead) {
    const offline::Components sides = offline::components(graph.with_isolated(dead));
    std::vector<std::size_t> of_side(sides.count);
    for (const std::uint32_t side : sides.of) {
        ++of_side[side];
    }
    std::vector<std::size_t> of_node(graph.node_count());
    std::ranges::transform(sides.of, of_node.begin(), [&](auto side) { return of_side[side]; });
    return of_node;
}

}  // namespace

std::vector<Interface> interface_loads(const Graph& graph, std::span<const double> sent,
                                       int threads) {
    const offline::Loads loads = offline::load(graph, threads, sent);
    const std::vector<bool> core = offline::two_core(graph);
    const std::vector<bool> cut_point = offline::cuts(graph).cut_point;
    offline::PathSearch search(graph, offline::Length::weights);
    std::vector<Interface> interfaces;
    for (Node node = 0; node < graph.node_count(); ++node) {
        search.run(node);
        offline::Loads own(graph);
        offline::add_routed_load(graph, node, offline::next_hops(graph, search), own, sent);
        const auto sides = cut_point[node] ? side_sizes(graph, node) : std::vector<std::size_t>();
        for (const Arc arc : graph.arcs(node)) {
            // Traffic for each node behind a cut point enters it just as its own does.
            const std::size_t cut_off = cut_point[node] ? search.order().size() - sides[arc.to] : 1;
            const double load = loads.entering(graph, arc.link, node);
            const double undeliverable =
                static_cast<double>(cut_off) * own.entering(graph, arc.link, node);
            const double reroutable = load - undeliverable > 1e-9 * load ? load - undeliverable : 0;
            interfaces.push_back(
                {node, arc, load, reroutable, loads.node[node], !core[node] || !core[arc.to]});
        }
    }
    return interfaces;
}

std::vector<double> tuned_intervals(const Graph& graph, const std::vector<Interface>& interfaces,
                                    timers::Policy policy, timers::Duration base) {
    const timers::Range range = timers::Range::around(base);
    std::vector<timers::Claim> claims;
    for (const Interface& interface : interfaces) {
        if (policy == timers::Policy::node) {
            // The node's claim, taken apart into one for each interface.
            claims.push_back(
                timers::node_claim(range, interface.node_load, graph.degree(interface.node)));
            claims.back().count = 1;
        } else {
            claims.push_back(interface.stub
                                 ? timers::stub_claim(range)
                                 : timers::link_claim(range.for_a_way_round(), interface.load));
        }
    }
    const double scale = timers::solve_scale(claims);
    std::vector<double> intervals(claims.size());
    std::ranges::transform(claims, intervals.begin(), [&](const timers::Claim& claim) {
        return static_cast<double>(timers::interval_at(claim, scale).count()) /
               static_cast<double>(base.count());
    });
    return intervals;
}

double hello_ratio(const std::vector<double>& intervals) {
    double ratio = 0;
    for (const double interval : intervals) {
        ratio += 1 / interval / static_cast<double>(intervals.size());
    }
    return ratio;
}

std::optional<double> modelled_saving(const Graph& graph, const std::vector<Interface>& interfaces,
                                      const std::vector<double>& intervals,
                                      offline::FailureSet set) {
    const bool of_links = set == offline::FailureSet::links;
    std::vector<bool> fails(of_links ? graph.link_count() : graph.node_count());
    for (const offline::Failure failure : offline::failure_set(graph, set)) {
        fails[failure.index] = true;
    }
    double tuned = 0;
    double equal = 0;
    for (std::size_t at = 0; at < interfaces.size(); ++at) {
        const Interface& interface = interfaces[at];
        if (fails[of_links ? interface.arc.link : interface.node]) {
            const double lost = of_links ? interface.load : interface.reroutable;
            tuned += lost * intervals[at];
            equal += lost;
        }
    }
    return equal > 0 ? std::optional(1 - tuned / equal) : std::nullopt;
}

}  // namespace sim
