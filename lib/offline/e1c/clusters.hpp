// Clusters with their border nodes, external nodes and equivalence classes (Daniel's thesis,
// section 5.3).
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "graph/graph.hpp"
#include "offline/flow/adjacency.hpp"
#include "offline/flow/runner.hpp"

namespace offline::e1c {

using graph::Node;

/// Its nodes are the numbers from `first` on: the border nodes, which have a link to another
/// cluster, and then the others.
struct Cluster {
    Node first = 0;
    Node borders = 0;
    Node size = 0;
    /// Nodes of other clusters on shortest paths between this one's. They are listed, in order,
    /// only if they are few enough for all lists to take linear memory.
    std::size_t external_count = 0;
    std::vector<Node> external;
    /// Nodes whose distances to the border nodes differ by a constant, and whose numbers of paths
    /// to them by a factor. The first of each is its pivot. Empty without border nodes.
    std::vector<std::vector<Node>> classes;

    [[nodiscard]] bool contains(Node node) const { return node - first < size; }
    /// Whether all shortest paths between its nodes stay inside it.
    [[nodiscard]] bool is_closed() const { return external_count == 0; }
    /// Whether its external nodes are too many to list, so that searches use the whole graph.
    [[nodiscard]] bool spans_whole_graph() const { return external.size() < external_count; }
};

/// A graph, renumbered cluster by cluster.
struct Clustering {
    flow::Adjacency adjacency;
    /// By node: its number in the graph, and its cluster.
    std::vector<Node> origin;
    std::vector<std::uint32_t> cluster_of;
    std::vector<Cluster> clusters;

    /// The subgraph of a cluster and its external nodes. It begins with the cluster's own nodes, in
    /// order, and `nodes` says what each stands for.
    [[nodiscard]] flow::Adjacency extended(const Cluster& cluster, std::vector<Node>& nodes) const;
};

/// `labels` gives each node's cluster, as any number. A cluster need not be
/// connected.
[[nodiscard]] Clustering analyse_clusters(const graph::Graph& graph,
                                          std::span<const std::uint32_t> labels,
                                          flow::Runner& runner);

}  // namespace offline::e1c
