#include "offline/e1c/louvain.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "offline/flow/adjacency.hpp"

namespace offline::e1c {
namespace {

using flow::Adjacency;
using flow::Edge;
using graph::Node;

/// Later sweeps move few nodes, and the next level makes up for them.
constexpr int most_sweeps = 16;

/// A graph of the previous level's clusters. An edge's length is the number of links it stands for.
struct Level {
    std::vector<Edge> edges;
    /// The ends of links in each node, those inside it included.
    std::vector<std::int64_t> volume;
};

/// Moves each node to the neighbouring cluster that raises the modularity most, until none gains.
std::vector<Node> move_nodes(const Level& level) {
    const auto nodes = static_cast<Node>(level.volume.size());
    const Adjacency adjacency(nodes, level.edges, flow::Ways::both, {.lengths = true});
    const std::int64_t total = std::reduce(level.volume.begin(), level.volume.end());
    std::vector<Node> cluster(nodes);
    std::iota(cluster.begin(), cluster.end(), 0);
    std::vector<std::int64_t> cluster_volume = level.volume;
    std::vector<std::int64_t> links_to(nodes);
    bool moved = true;
    for (int sweep = 0; moved && sweep < most_sweeps; ++sweep) {
        moved = false;
        for (Node node = 0; node < nodes; ++node) {
            for (std::uint32_t arc = adjacency.first[node]; arc < adjacency.first[node + 1];
                 ++arc) {
                links_to[cluster[adjacency.to[arc]]] +=
                    static_cast<std::int64_t>(adjacency.length[arc]);
            }
            cluster_volume[cluster[node]] -= level.volume[node];
            const auto gain = [&](Node other) {
                return links_to[other] * total - cluster_volume[other] * level.volume[node];
            };
            Node best = cluster[node];
            for (const Node neighbour : adjacency.of(node)) {
                best = gain(cluster[neighbour]) > gain(best) ? cluster[neighbour] : best;
            }
            for (const Node neighbour : adjacency.of(node)) {
                links_to[cluster[neighbour]] = 0;
            }
            cluster_volume[best] += level.volume[node];
            moved = moved || best != cluster[node];
            cluster[node] = best;
        }
    }
    return cluster;
}

/// Makes a node of each cluster, and renumbers `cluster` to match.
Level merge(Level level, std::vector<Node>& cluster) {
    Level merged;
    std::vector<Node> number(cluster.size(), flow::no_node);
    for (Node node = 0; node < cluster.size(); ++node) {
        Node& own = number[cluster[node]];
        if (own == flow::no_node) {
            own = static_cast<Node>(merged.volume.size());
            merged.volume.push_back(0);
        }
        cluster[node] = own;
        merged.volume[own] += level.volume[node];
    }
    for (Edge& edge : level.edges) {
        std::tie(edge.a, edge.b) = std::minmax(cluster[edge.a], cluster[edge.b]);
    }
    std::erase_if(level.edges, [](const Edge& edge) { return edge.a == edge.b; });
    const auto ends = [](const Edge& edge) { return std::uint64_t{edge.a} << 32U | edge.b; };
    std::ranges::sort(level.edges, {}, ends);
    for (const Edge& edge : level.edges) {
        if (!merged.edges.empty() && ends(merged.edges.back()) == ends(edge)) {
            merged.edges.back().length += edge.length;
        } else {
            merged.edges.push_back(edge);
        }
    }
    return merged;
}

}  // namespace

std::vector<std::uint32_t> louvain(const graph::Graph& graph) {
    Level level{flow::edges_of(graph)};
    for (Edge& edge : level.edges) {
        edge.length = 1;
    }
    for (Node node = 0; node < graph.node_count(); ++node) {
        level.volume.push_back(graph.degree(node));
    }
    std::vector<std::uint32_t> result(graph.node_count());
    std::iota(result.begin(), result.end(), 0);
    for (bool shrunk = true; shrunk;) {
        std::vector<Node> cluster = move_nodes(level);
        level = merge(std::move(level), cluster);
        for (std::uint32_t& own : result) {
            own = cluster[own];
        }
        shrunk = level.volume.size() < cluster.size();
    }
    return result;
}

}  // namespace offline::e1c
