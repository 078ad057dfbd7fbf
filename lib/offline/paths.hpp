// Shortest paths in an undirected graph. This is the search to use, and the tests' oracle for the
// tuned ones in hop_search.hpp and flow/, each of which says what it gains.
#pragma once

#include <cstdint>
#include <vector>

#include "graph/graph.hpp"

namespace offline {

/// Two path lengths tie if they differ by at most this share of the shorter.
constexpr double tie_tolerance = 1e-12;

enum class Length : std::uint8_t { hops, weights };

/// Searches from one root after another, in the same buffers. The graph must outlive it.
class PathSearch {
public:
    PathSearch(const graph::Graph& graph, Length length);

    /// Costs O(n + m), or O(m log n) if weights count and differ.
    void run(graph::Node root);

    /// The nodes reached, nearest first.
    [[nodiscard]] const std::vector<graph::Node>& order() const { return order_; }
    /// Infinite for the others.
    [[nodiscard]] double distance(graph::Node node) const { return distance_[node]; }
    /// Whether `arc` starts a shortest path from the reached node `from` to the root.
    [[nodiscard]] bool leads_to_root(graph::Node from, graph::Arc arc) const {
        // The rank keeps the next hops free of cycles where rounding swallows a short link.
        return rank_[arc.to] < rank_[from] &&
               distance_[arc.to] + lengths_[arc.link] <= distance_[from] * (1 + tie_tolerance);
    }
    /// Sets `hops` to those arcs of a reached node.
    void next_hops(graph::Node from, std::vector<graph::Arc>& hops) const {
        hops.clear();
        for (const graph::Arc arc : graph_.arcs(from)) {
            if (leads_to_root(from, arc)) {
                hops.push_back(arc);
            }
        }
    }

private:
    void breadth_first(graph::Node root);
    void dijkstra(graph::Node root);

    const graph::Graph& graph_;
    std::vector<double> lengths_;
    bool uniform_ = true;
    std::vector<double> distance_;
    std::vector<graph::Node> order_;
    /// Each reached node's position in `order_`.
    std::vector<std::uint32_t> rank_;
};

/// After a search: each node's arcs that start a shortest path to its root.
[[nodiscard]] std::vector<std::vector<graph::Arc>> next_hops(const graph::Graph& graph,
                                                             const PathSearch& search);

/// The longest shortest path within any component. Exact; at worst a search from every node, but
/// bounds on the eccentricities spare most of them.
[[nodiscard]] double diameter(const graph::Graph& graph, Length length = Length::hops);

}  // namespace offline
