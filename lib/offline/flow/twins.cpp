#include "offline/flow/twins.hpp"

#include <algorithm>
#include <numeric>

#include "primitives/random.hpp"

namespace offline::flow {
namespace {

/// Each node's neighbours in order, with itself among them if `closed`.
Adjacency neighbourhoods(const Adjacency& adjacency, bool closed) {
    Adjacency sets;
    sets.to.reserve(adjacency.to.size() + adjacency.node_count());
    for (Node node = 0; node < adjacency.node_count(); ++node) {
        sets.to.insert(sets.to.end(), adjacency.of(node).begin(), adjacency.of(node).end());
        if (closed) {
            sets.to.push_back(node);
        }
        std::sort(sets.to.begin() + sets.first.back(), sets.to.end());
        sets.first.push_back(static_cast<std::uint32_t>(sets.to.size()));
    }
    return sets;
}

/// Points each node that has the same set as an earlier one at the first of them.
void match(const Adjacency& sets, std::vector<Node>& representative) {
    std::vector<std::pair<std::uint64_t, Node>> hashes;
    hashes.reserve(sets.node_count());
    for (Node node = 0; node < sets.node_count(); ++node) {
        std::uint64_t hash = 0;
        for (const Node member : sets.of(node)) {
            hash += primitives::Random(member).next();
        }
        hashes.emplace_back(hash, node);
    }
    std::ranges::sort(hashes);
    for (std::size_t at = 1; at < hashes.size(); ++at) {
        const Node earlier = hashes[at - 1].second;
        const Node node = hashes[at].second;
        if (hashes[at - 1].first == hashes[at].first &&
            std::ranges::equal(sets.of(earlier), sets.of(node))) {
            representative[node] = representative[earlier];
        }
    }
}

}  // namespace

Twins merge_twins(const Draft& draft) {
    const Node nodes = draft.node_count();
    const Adjacency adjacency(nodes, draft.edges, Ways::both);
    std::vector<Node> representative(nodes);
    std::iota(representative.begin(), representative.end(), 0);
    match(neighbourhoods(adjacency, false), representative);
    const std::vector<Node> among_unlinked = representative;
    match(neighbourhoods(adjacency, true), representative);

    Twins twins{{}, std::vector<Node>(nodes), std::vector<double>(nodes)};
    Draft& merged = twins.merged;
    std::vector<double> exchanged(nodes);
    for (Node node = 0; node < nodes; ++node) {
        if (representative[node] == node) {
            twins.merged_into[node] = merged.node_count();
            merged.weights.emplace_back();
            merged.copies.push_back(0);
        }
        const Node into = twins.merged_into[node] = twins.merged_into[representative[node]];
        if (among_unlinked[node] != node) {
            exchanged[representative[node]] +=
                traffic_between(merged.weights[into], draft.weights[node]);
        }
        merged.weights[into] += draft.weights[node];
        ++merged.copies[into];
    }
    for (Node node = 0; node < nodes; ++node) {
        for (const Node neighbour : adjacency.of(node)) {
            twins.between_twins[neighbour] +=
                exchanged[node] / static_cast<double>(adjacency.of(node).size());
        }
    }
    for (const Edge& edge : draft.edges) {
        if (representative[edge.a] == edge.a && representative[edge.b] == edge.b) {
            merged.edges.push_back({twins.merged_into[edge.a], twins.merged_into[edge.b]});
        }
    }
    return twins;
}

}  // namespace offline::flow
