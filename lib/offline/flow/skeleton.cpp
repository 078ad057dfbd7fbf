#include "offline/flow/skeleton.hpp"

#include <algorithm>

namespace offline::flow {
namespace {

/// The pairs within a chain cost the square of this.
constexpr std::uint32_t most_inner = 256;

/// Follows `arc` out of `from`, and calls `visit` with each arc until it returns false.
template <typename Visitor>
void walk(const Adjacency& out, Node from, std::uint32_t arc, const Visitor& visit) {
    while (visit(arc)) {
        const Node node = out.to[arc];
        arc = out.first[node] + (out.to[out.first[node]] == from ? 1 : 0);
        from = node;
    }
}

std::vector<bool> find_joints(const Network& network) {
    const Adjacency& out = network.out();
    std::vector<bool> is_joint(network.node_count());
    for (Node node = 0; node < network.node_count(); ++node) {
        is_joint[node] = out.of(node).size() != 2;
    }
    // A ring needs two joints.
    for (const Node first :
         std::span(network.components()).first(network.components().size() - 1)) {
        if (!is_joint[first]) {
            is_joint[first] = is_joint[first + 1] = true;
        }
    }
    for (Node node = 0; node < network.node_count(); ++node) {
        for (std::uint32_t arc = out.first[node]; is_joint[node] && arc < out.first[node + 1];
             ++arc) {
            std::uint32_t inner = 0;
            walk(out, node, arc, [&](std::uint32_t next) {
                const bool ended = is_joint[out.to[next]];
                if (!ended && ++inner > most_inner) {
                    is_joint[out.to[next]] = true;
                    inner = 0;
                }
                return !ended;
            });
        }
    }
    return is_joint;
}

/// Appends the stops of the chain that leaves `start` by `arc`.
void add_stops(const Network& network, const std::vector<bool>& is_joint, Node start,
               std::uint32_t arc, std::vector<Stop>& stops) {
    const Adjacency& out = network.out();
    stops.push_back({.node = start});
    walk(out, start, arc, [&](std::uint32_t next) {
        const Node node = out.to[next];
        Stop& last = stops.back();
        last.onward = out.slot.empty() ? 0 : out.slot[next];
        stops.push_back({last.offset + (out.length.empty() ? 1 : out.length[next]),
                         is_joint[node] ? last.so_far : last.so_far + network.weights()[node],
                         node});
        return !is_joint[node];
    });
}

/// Appends the stops of the last chain, which begin at `first`, in the other direction.
void add_return(const Network& network, std::size_t first, std::vector<Stop>& stops) {
    const std::size_t last = stops.size() - 1;
    const double length = stops[last].offset;
    Weights so_far;
    for (std::size_t at = last + 1; at-- > first;) {
        if (at != first && at != last) {
            so_far += network.weights()[stops[at].node];
        }
        stops.push_back({length - stops[at].offset, so_far, stops[at].node,
                         at == first ? 0 : stops[at - 1].onward ^ 1U});
    }
}

}  // namespace

Skeleton make_skeleton(const Network& network) {
    const Adjacency& out = network.out();
    const std::vector<bool> is_joint = find_joints(network);
    Skeleton skeleton;
    std::vector<Node> number(network.node_count(), no_node);
    for (Node node = 0; node < network.node_count(); ++node) {
        if (is_joint[node]) {
            number[node] = static_cast<Node>(skeleton.joints.size());
            skeleton.joints.push_back(node);
        }
    }
    std::vector<Stop>& stops = skeleton.stops;
    // A stop for each arc and for each end of a chain, and room for a chain that is dropped again.
    const std::size_t inner = network.node_count() - skeleton.joints.size();
    stops.reserve(2 * (out.to.size() - inner) + most_inner + 2);
    for (const Node joint : skeleton.joints) {
        const auto first_chain = static_cast<std::uint32_t>(skeleton.chains.size());
        skeleton.first_chain.push_back(first_chain);
        for (std::uint32_t arc = out.first[joint]; arc < out.first[joint + 1]; ++arc) {
            const auto first = static_cast<std::uint32_t>(stops.size());
            add_stops(network, is_joint, joint, arc, stops);
            const Stop end = stops.back();
            // Hubs have low numbers. Leaving a chain to its other joint keeps the jobs even.
            if (end.node > joint) {
                stops.resize(first);
                continue;
            }
            const auto links = static_cast<std::uint32_t>(stops.size() - first - 1);
            skeleton.chains.push_back({number[joint], number[end.node], links - 1, first,
                                       end.offset, links / end.offset});
            add_return(network, first, stops);
        }
        std::ranges::stable_sort(std::span(skeleton.chains).subspan(first_chain), {}, &Chain::b);
    }
    skeleton.first_chain.push_back(static_cast<std::uint32_t>(skeleton.chains.size()));
    std::vector<Edge> edges;
    edges.reserve(skeleton.chains.size());
    for (const Chain& chain : skeleton.chains) {
        edges.push_back({chain.a, chain.b, static_cast<Slot>(2 * edges.size()), chain.length});
    }
    skeleton.adjacency = Adjacency(static_cast<Node>(skeleton.joints.size()), edges, Ways::both,
                                   {.lengths = true, .slots = true});
    return skeleton;
}

}  // namespace offline::flow
