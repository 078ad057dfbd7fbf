#include "offline/flow/adjacency.hpp"

#include <numeric>

namespace offline::flow {

Adjacency::Adjacency(Node nodes, std::span<const Edge> edges, Ways ways, With with)
    : first(std::size_t{nodes} + 1) {
    const auto each_arc = [&](const auto& visit) {
        for (const Edge& edge : edges) {
            if (ways != Ways::backward) {
                visit(edge);
            }
            if (ways != Ways::forward) {
                visit(Edge{edge.b, edge.a, edge.slot ^ 1U, edge.length});
            }
        }
    };
    each_arc([&](const Edge& arc) { ++first[arc.a + 1]; });
    std::partial_sum(first.begin(), first.end(), first.begin());
    to.resize(first.back());
    length.resize(with.lengths ? to.size() : 0);
    slot.resize(with.slots ? to.size() : 0);
    std::vector<std::uint32_t> next = first;
    each_arc([&](const Edge& arc) {
        const std::uint32_t at = next[arc.a]++;
        to[at] = arc.b;
        if (with.lengths) {
            length[at] = arc.length;
        }
        if (with.slots) {
            slot[at] = arc.slot;
        }
    });
}

std::vector<Edge> edges_of(const graph::Graph& graph) {
    std::vector<Edge> edges;
    edges.reserve(graph.link_count());
    for (const graph::Link& link : graph.links()) {
        edges.push_back({link.a, link.b, static_cast<Slot>(2 * edges.size()), link.weight});
    }
    return edges;
}

}  // namespace offline::flow
