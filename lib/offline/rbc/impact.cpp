#include "offline/rbc/impact.hpp"

#include <algorithm>

namespace offline::rbc {
namespace {

/// The sums of a pass. `passing` and `cut_off` have the nodes first, and then the links.
struct Sums {
    std::span<double> passing;
    std::span<double> cut_off;
    std::span<double> own;
    double& delivered;

    static std::size_t size(const graph::Graph& graph) {
        return 3 * std::size_t{graph.node_count()} + 2 * std::size_t{graph.link_count()} + 1;
    }
    static Sums in(std::span<double> all, const graph::Graph& graph) {
        const std::size_t places = std::size_t{graph.node_count()} + graph.link_count();
        return {all.first(places), all.subspan(places, places),
                all.subspan(2 * places, graph.node_count()), all.back()};
    }
};

/// Counts only the packets that arrive, and adds those of each source to `delivered`.
void add_passing(const Flow& flow, std::vector<double>& delivered, const Sums& sums) {
    std::vector<double> arrives(flow.stops.size());
    for (std::size_t at = flow.stops.size(); at-- > 0;) {
        arrives[at] = flow.stops[at].node == flow.target ? 1 : 0;
        for (const Step& step : flow.steps_from(at)) {
            arrives[at] += step.share * arrives[step.to];
        }
    }
    std::vector<double> received(flow.stops.size());
    for (std::size_t at = 0; at < flow.stops.size(); ++at) {
        const Flow::Stop& stop = flow.stops[at];
        delivered[stop.node] += stop.sent * arrives[at];
        sums.passing[stop.node] += stop.node == flow.target ? 0 : received[at] * arrives[at];
        for (const Step& step : flow.steps_from(at)) {
            const double crossing = (received[at] + stop.sent) * step.share;
            received[step.to] += crossing;
            sums.passing[delivered.size() + step.arc / 2] += crossing * arrives[step.to];
        }
    }
}

/// In a depth-first search from the target, a subtree from which no link climbs above its parent
/// depends on that parent; and on the link to it, if no other link reaches the parent either.
void add_cut_off(const graph::Graph& graph, Node target, std::vector<double> below,
                 const Sums& sums) {
    struct Visit {
        graph::Arc entered;
        std::uint32_t highest = 0;
        std::uint32_t followed = 0;
    };
    // From 1, so that 0 is a node not yet met.
    std::vector<std::uint32_t> depth(graph.node_count());
    std::vector<Visit> stack{{{target, graph.link_count()}, depth[target] = 1}};
    while (true) {
        Visit& visit = stack.back();
        const Node node = visit.entered.to;
        if (visit.followed < graph.degree(node)) {
            const graph::Arc arc = graph.arcs(node)[visit.followed++];
            if (depth[arc.to] == 0) {
                stack.push_back({arc, depth[arc.to] = depth[node] + 1});
            } else if (arc.link != visit.entered.link) {
                visit.highest = std::min(visit.highest, depth[arc.to]);
            }
            continue;
        }
        if (node == target) {
            return;
        }
        Visit& above = stack[stack.size() - 2];
        const Node parent = above.entered.to;
        if (visit.highest >= depth[parent] && parent != target) {
            sums.cut_off[parent] += below[node];
        }
        if (visit.highest > depth[parent]) {
            sums.cut_off[graph.node_count() + visit.entered.link] += below[node];
        }
        below[parent] += below[node];
        above.highest = std::min(above.highest, visit.highest);
        stack.pop_back();
    }
}

}  // namespace

Impacts failure_impacts(const RoutedTraffic& routed) {
    const graph::Graph& graph = routed.graph();
    std::vector<double> all =
        routed.sum(Sums::size(graph), [&](std::span<const Flow> flows, std::span<double> part) {
            if (flows.empty()) {
                return;
            }
            const Sums sums = Sums::in(part, graph);
            const Node target = flows[0].target;
            std::vector<double> delivered(graph.node_count());
            for (const Flow& flow : flows) {
                add_passing(flow, delivered, sums);
            }
            for (Node source = 0; source < graph.node_count(); ++source) {
                sums.delivered += delivered[source];
                sums.own[target] += delivered[source];
                sums.own[source] += source == target ? 0 : delivered[source];
            }
            add_cut_off(graph, target, std::move(delivered), sums);
        });

    const Sums sums = Sums::in(all, graph);
    Impacts impacts{.delivered = sums.delivered};
    for (std::size_t place = 0; place < sums.passing.size(); ++place) {
        // The two sums round differently where all that passes is cut off.
        const double rest = sums.passing[place] - sums.cut_off[place];
        const double rerouted = rest > 1e-12 * sums.passing[place] ? rest : 0;
        if (place < graph.node_count()) {
            impacts.node.push_back({sums.cut_off[place], rerouted, sums.own[place]});
        } else {
            impacts.link.push_back({sums.cut_off[place], rerouted});
        }
    }
    return impacts;
}

}  // namespace offline::rbc
