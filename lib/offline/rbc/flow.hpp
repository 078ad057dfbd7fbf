// Traffic on its way to one target, over routes without loops.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "graph/graph.hpp"

namespace offline::rbc {

using graph::ArcId;
using graph::Node;

/// A choice that a router has, and how likely it is: the R(s, u, v, t) of Dolev et al.
struct Step {
    /// In a Flow the position of a stop; elsewhere a node.
    std::uint32_t to = 0;
    ArcId arc = 0;
    double share = 1;
};

/// Scales the shares so that they sum to 1.
void normalize_shares(std::span<Step> steps);

/// The packets of sources that are all routed alike. A source-oblivious scheme needs one Flow for
/// each target, and any other up to one for each pair; that is all that sets their algorithms
/// apart.
struct Flow {
    struct Stop {
        Node node = 0;
        std::uint32_t end_of_steps = 0;
        /// What enters the network here.
        double sent = 0;
    };

    Node target = 0;
    /// Every step leads to a later stop. One without steps is the target, or drops the packets.
    std::vector<Stop> stops;
    std::vector<Step> steps;

    [[nodiscard]] std::span<const Step> steps_from(std::size_t stop) const {
        const std::uint32_t first = stop == 0 ? 0 : stops[stop - 1].end_of_steps;
        return {steps.data() + first, stops[stop].end_of_steps - first};
    }
    /// Its steps must have been added just before.
    void add_stop(Node node, double sent) {
        stops.push_back({node, static_cast<std::uint32_t>(steps.size()), sent});
    }
    void reset(Node new_target) {
        target = new_target;
        stops.clear();
        steps.clear();
    }
};

/// Puts routers' next hops in order, at a cost that follows the routes and not the network.
class FlowBuilder {
public:
    /// What it returns must stay valid until `build` ends. It is not asked about the target.
    using NextHops = std::function<std::span<const Step>(Node)>;

    explicit FlowBuilder(Node node_count);

    /// Follows `sent[source]` from each of `sources` that has a route. Returns a loop in forwarding
    /// order if it meets one, and `flow` is then empty.
    std::vector<Node> build(Node target, std::span<const Node> sources,
                            std::span<const double> sent, const NextHops& next_hops, Flow& flow);

private:
    struct Visit {
        Node node = 0;
        std::span<const Step> steps;
        std::size_t followed = 0;
    };

    std::vector<Node> explore(Node source, Node target, const NextHops& next_hops);

    /// `unseen`, `open`, or a position in `finished_`.
    std::vector<std::uint32_t> state_;
    std::vector<Visit> stack_;
    std::vector<Visit> finished_;
};

}  // namespace offline::rbc
