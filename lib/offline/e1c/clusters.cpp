#include "offline/e1c/clusters.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <tuple>

#include "offline/flow/search.hpp"

namespace offline::e1c {
namespace {

using flow::Adjacency;
using flow::Search;

/// A cluster lists at most this many external nodes for each of its own.
constexpr std::size_t most_external = 16;

/// The subgraph of `nodes`. `place` gives a node's position among them, or `no_node`.
template <typename Place>
Adjacency subgraph(const Adjacency& whole, std::span<const Node> nodes, const Place& place) {
    Adjacency part;
    for (const Node node : nodes) {
        for (const Node neighbour : whole.of(node)) {
            if (const Node at = place(neighbour); at != flow::no_node) {
                part.to.push_back(at);
            }
        }
        part.first.push_back(static_cast<std::uint32_t>(part.to.size()));
    }
    return part;
}

Clustering arrange(const graph::Graph& graph, std::span<const std::uint32_t> labels) {
    const Node nodes = graph.node_count();
    std::vector<bool> border(nodes);
    std::vector<flow::Edge> edges = flow::edges_of(graph);
    for (const flow::Edge& edge : edges) {
        if (labels[edge.a] != labels[edge.b]) {
            border[edge.a] = border[edge.b] = true;
        }
    }
    Clustering result;
    result.origin.resize(nodes);
    std::iota(result.origin.begin(), result.origin.end(), 0);
    std::ranges::stable_sort(result.origin, {},
                             [&](Node node) { return std::pair(labels[node], !border[node]); });
    std::vector<Node> number(nodes);
    for (Node node = 0; node < nodes; ++node) {
        const Node origin = result.origin[node];
        if (node == 0 || labels[origin] != labels[result.origin[node - 1]]) {
            result.clusters.push_back({.first = node});
        }
        ++result.clusters.back().size;
        result.clusters.back().borders += border[origin] ? 1 : 0;
        result.cluster_of.push_back(static_cast<std::uint32_t>(result.clusters.size() - 1));
        number[origin] = node;
    }
    for (flow::Edge& edge : edges) {
        edge.a = number[edge.a];
        edge.b = number[edge.b];
    }
    result.adjacency = Adjacency(nodes, edges, flow::Ways::both);
    return result;
}

/// Finds the nodes on shortest paths between a range of nodes.
class PathMarker {
public:
    explicit PathMarker(const Adjacency& adjacency)
        : search_(adjacency, adjacency), marked_by_(adjacency.node_count()) {}

    /// In no order, the range itself included.
    std::vector<Node> between(Node first, Node count) {
        const std::size_t before = round_;
        std::vector<Node> found;
        const auto mark = [&](Node node) {
            if (marked_by_[node] <= before) {
                found.push_back(node);
            }
            marked_by_[node] = round_;
        };
        for (Node root = first; root < first + count; ++root) {
            ++round_;
            // The paths to the earlier ones are marked already.
            for (Node end = root; end < first + count; ++end) {
                mark(end);
            }
            if (root + 1 == first + count) {
                break;
            }
            search_.run(root);
            const std::span<const flow::Step> steps = search_.steps();
            for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
                if (marked_by_[step->to] == round_) {
                    mark(step->from);
                }
            }
        }
        return found;
    }

private:
    Search search_;
    std::vector<std::size_t> marked_by_;
    std::size_t round_ = 0;
};

/// The nodes of the hierarchical sub-network, in order: the border nodes, and those on a cluster's
/// own shortest paths between them. It holds every shortest path between two border nodes.
std::vector<Node> find_sub_network(const Clustering& clustering, unsigned threads) {
    std::vector<Node> found;
#pragma omp parallel for schedule(dynamic) num_threads(threads)
    for (const Cluster& cluster : clustering.clusters) {
        std::vector<Node> nodes;
        const Adjacency inside = clustering.extended(cluster, nodes);
        const std::vector<Node> on_paths = PathMarker(inside).between(0, cluster.borders);
#pragma omp critical
        for (const Node node : on_paths) {
            found.push_back(nodes[node]);
        }
    }
    std::ranges::sort(found);
    return found;
}

void find_external_nodes(Clustering& clustering, std::span<const Node> nodes, unsigned threads) {
    std::vector<Node> place(clustering.origin.size(), flow::no_node);
    for (Node at = 0; at < nodes.size(); ++at) {
        place[nodes[at]] = at;
    }
    const Adjacency sub_network =
        subgraph(clustering.adjacency, nodes, [&](Node node) { return place[node]; });
#pragma omp parallel num_threads(threads)
    {
        PathMarker marker(sub_network);
#pragma omp for schedule(dynamic)
        for (Cluster& cluster : clustering.clusters) {
            std::vector<Node> external;
            for (const Node at : marker.between(place[cluster.first], cluster.borders)) {
                if (!cluster.contains(nodes[at])) {
                    external.push_back(nodes[at]);
                }
            }
            cluster.external_count = external.size();
            if (external.size() <= most_external * cluster.size) {
                std::ranges::sort(external);
                cluster.external = std::move(external);
            }
        }
    }
}

/// Splits the classes again for each border node, so no table of nodes by border nodes is needed.
/// A node measures each against the first that it can reach.
std::vector<std::vector<Node>> find_classes(const Clustering& clustering, const Cluster& cluster) {
    struct Signature {
        std::size_t group = 0;
        double first_distance = Search::unreached;
        flow::PathCount first_paths;
    };
    std::vector<Node> nodes;
    const Adjacency extended = clustering.extended(cluster, nodes);
    Search search(extended, extended);
    std::vector<Signature> signatures(cluster.size);
    std::map<std::tuple<std::size_t, double, std::pair<double, std::int64_t>>, std::size_t> groups;
    for (Node border = 0; border < cluster.borders && groups.size() < cluster.size; ++border) {
        search.run(border);
        groups.clear();
        for (Node node = 0; node < cluster.size; ++node) {
            Signature& signature = signatures[node];
            decltype(groups)::key_type key{signature.group, Search::unreached, {}};
            if (const double distance = search.distance(node); distance != Search::unreached) {
                if (signature.first_distance == Search::unreached) {
                    signature.first_distance = distance;
                    signature.first_paths = search.paths(node);
                }
                key = {signature.group, distance - signature.first_distance,
                       search.paths(node).ratio_to(signature.first_paths)};
            }
            signature.group = groups.try_emplace(key, groups.size()).first->second;
        }
    }
    std::vector<std::vector<Node>> classes(groups.size());
    for (Node node = 0; node < cluster.size; ++node) {
        classes[signatures[node].group].push_back(cluster.first + node);
    }
    return classes;
}

void report(const Clustering& clustering, std::size_t sub_network, flow::Runner& runner) {
    const auto total = [&](const auto& count) {
        double sum = 0;
        for (const Cluster& cluster : clustering.clusters) {
            sum += static_cast<double>(count(cluster));
        }
        return sum;
    };
    const double pivots = total([](const Cluster& cluster) { return cluster.classes.size(); });
    runner.count("clusters", static_cast<double>(clustering.clusters.size()));
    runner.count("border_nodes", total([](const Cluster& cluster) { return cluster.borders; }));
    runner.count("sub_network_nodes", static_cast<double>(sub_network));
    runner.count("external_nodes",
                 total([](const Cluster& cluster) { return cluster.external_count; }));
    // A cluster without border nodes is one class, and needs no pivot.
    runner.count("classes",
                 pivots + total([](const Cluster& cluster) { return cluster.borders == 0; }));
    runner.count("pivots", pivots);
}

}  // namespace

Adjacency Clustering::extended(const Cluster& cluster, std::vector<Node>& nodes) const {
    const auto count = static_cast<Node>(origin.size());
    nodes.resize(cluster.spans_whole_graph() ? count : cluster.size);
    for (Node at = 0; at < nodes.size(); ++at) {
        nodes[at] = (cluster.first + at) % count;
    }
    nodes.insert(nodes.end(), cluster.external.begin(), cluster.external.end());
    return subgraph(adjacency, nodes, [&](Node node) {
        if (cluster.spans_whole_graph() || cluster.contains(node)) {
            return node >= cluster.first ? node - cluster.first : node + (count - cluster.first);
        }
        const auto found = std::ranges::lower_bound(cluster.external, node);
        return found == cluster.external.end() || *found != node
                   ? flow::no_node
                   : cluster.size + static_cast<Node>(found - cluster.external.begin());
    });
}

Clustering analyse_clusters(const graph::Graph& graph, std::span<const std::uint32_t> labels,
                            flow::Runner& runner) {
    const unsigned threads = runner.threads();
    Clustering clustering = arrange(graph, labels);
    runner.end_phase("borders");
    const std::vector<Node> sub_network = find_sub_network(clustering, threads);
    runner.end_phase("sub_network");
    find_external_nodes(clustering, sub_network, threads);
    runner.end_phase("external_nodes");
#pragma omp parallel for schedule(dynamic) num_threads(threads)
    for (Cluster& cluster : clustering.clusters) {
        if (cluster.borders > 0) {
            cluster.classes = find_classes(clustering, cluster);
        }
    }
    runner.end_phase("classes");
    report(clustering, sub_network.size(), runner);
    return clustering;
}

}  // namespace offline::e1c
