// Equations and sections are those of Daniel's thesis.
//
// Eq. 5.7 sorts pairs into those within a cluster, whose traffic the local stage adds to its own
// and its external nodes, and those across clusters, which the global stage adds by Eq. 5.8.
//
// A pivot does not stand for its class on the nodes of its own cluster. Eqs. 5.10-5.15 make up for
// that by counting twice what ends in a node's cluster. Two numbers a node suffice for it (section
// 5.7) if no shortest path leaves the cluster and returns. Where one does, section 5.7 corrects
// with a table of all pairs of border nodes. To keep memory linear we sum that term of Eq. 5.9
// directly instead: all nodes of a class send the same out by each border node, so a search of the
// extended cluster can bring it there from each of its nodes.
#include "offline/e1c/e1c.hpp"

#include <memory>

#include "offline/e1c/clusters.hpp"
#include "offline/flow/search.hpp"

namespace offline::e1c {
namespace {

using flow::Search;
using flow::Step;

/// Searches of one extended cluster. Nodes are numbered as in it.
class LocalSearch {
public:
    LocalSearch(const Clustering& clustering, const Cluster& own)
        : cluster(own),
          adjacency_(clustering.extended(own, nodes_)),
          search_(adjacency_, adjacency_),
          through_(nodes_.size()) {}

    /// Sends `amount(node)` from `root` to each node. Calls `add` with each other node's number in
    /// the clustering, what passes through it and what ends there.
    template <typename Amount, typename Add>
    void send(Node root, const Amount& amount, const Add& add) {
        search_.run(root);
        const std::span<const Step> steps = search_.steps();
        for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
            through_[step->from] += step->share * (through_[step->to] + amount(step->to));
        }
        through_[root] = 0;
        for (const Node node : search_.order().subspan(1)) {
            add(nodes_[node], std::exchange(through_[node], 0), amount(node));
        }
    }

    const Cluster& cluster;

private:
    std::vector<Node> nodes_;
    flow::Adjacency adjacency_;
    Search search_;
    std::vector<double> through_;
};

class ClusterWorker : public flow::Worker {
protected:
    explicit ClusterWorker(const Clustering& clustering) : clustering_(clustering) {}

    [[nodiscard]] const Cluster& cluster_of(Node node) const {
        return clustering_.clusters[clustering_.cluster_of[node]];
    }

    /// Jobs come cluster by cluster, so the last one's subgraph is kept.
    LocalSearch& search_in(const Cluster& cluster) {
        if (!local_ || &local_->cluster != &cluster) {
            local_ = std::make_unique<LocalSearch>(clustering_, cluster);
        }
        return *local_;
    }

    const Clustering& clustering_;

private:
    std::unique_ptr<LocalSearch> local_;
};

/// A job is a source.
class LocalWorker : public ClusterWorker {
public:
    explicit LocalWorker(const Clustering& clustering) : ClusterWorker(clustering) {}

    void run(std::size_t job, std::span<double> sums) override {
        const auto source = static_cast<Node>(job);
        const Cluster& cluster = cluster_of(source);
        search_in(cluster).send(
            source - cluster.first, [&](Node node) { return node < cluster.size ? 1.0 : 0.0; },
            [&](Node node, double through, double /*ending*/) { sums[node] += through; });
    }
};

/// A job is a class.
class GlobalWorker : public ClusterWorker {
public:
    GlobalWorker(const Clustering& clustering, std::span<const std::span<const Node>> classes)
        : ClusterWorker(clustering),
          classes_(classes),
          search_(clustering.adjacency, clustering.adjacency),
          traffic_(clustering.origin.size()) {}

    void run(std::size_t job, std::span<double> sums) override {
        const std::span<const Node> members = classes_[job];
        const Cluster& home = cluster_of(members.front());
        search_.run(members.front());
        gather(home);
        if (!home.is_closed()) {
            bring_to_borders(home, members, sums);
        }
        const auto size = static_cast<double>(members.size());
        for (const Node node : search_.order()) {
            const Traffic traffic = std::exchange(traffic_[node], {});
            if (!home.contains(node)) {
                const double again = cluster_of(node).is_closed() ? traffic.staying : 0;
                sums[node] += size * (traffic.all + again);
            }
        }
    }

private:
    /// What a node passes on from the pivot, for targets outside the pivot's cluster.
    struct Traffic {
        double all = 0;
        /// The part that stays in the node's cluster (Eq. 5.34).
        double staying = 0;
        /// The part that meets no further node of the pivot's cluster.
        double gone = 0;
    };

    void gather(const Cluster& home) {
        const std::vector<std::uint32_t>& cluster = clustering_.cluster_of;
        const std::span<const Step> steps = search_.steps();
        for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
            const Traffic beyond = traffic_[step->to];
            Traffic& own = traffic_[step->from];
            if (home.contains(step->to)) {
                own.all += step->share * beyond.all;
                continue;
            }
            own.all += step->share * (1 + beyond.all);
            own.gone += step->share * (1 + beyond.gone);
            if (cluster[step->from] == cluster[step->to]) {
                own.staying += step->share * (1 + beyond.staying);
            }
        }
    }

    void bring_to_borders(const Cluster& home, std::span<const Node> members,
                          std::span<double> sums) {
        LocalSearch& local = search_in(home);
        for (const Node source : members) {
            local.send(
                source - home.first,
                [&](Node node) {
                    return node < home.borders ? traffic_[home.first + node].gone : 0;
                },
                [&](Node node, double through, double leaving) {
                    sums[node] += home.contains(node) ? through + leaving : 0;
                });
        }
    }

    std::span<const std::span<const Node>> classes_;
    Search search_;
    std::vector<Traffic> traffic_;
};

}  // namespace

std::vector<double> betweenness(const graph::Graph& graph, std::span<const std::uint32_t> labels,
                                flow::Runner& runner) {
    const Clustering clustering = analyse_clusters(graph, labels, runner);
    const std::size_t nodes = graph.node_count();
    const auto size = static_cast<double>(nodes + clustering.adjacency.to.size());
    std::vector<std::span<const Node>> classes;
    double local_effort = 0;
    for (const Cluster& cluster : clustering.clusters) {
        classes.insert(classes.end(), cluster.classes.begin(), cluster.classes.end());
        const auto extended = static_cast<double>(cluster.size + cluster.external_count);
        local_effort += cluster.size * extended * size / static_cast<double>(nodes);
    }
    const std::vector<double> local =
        runner.run({.name = "searching in clusters",
                    .jobs = nodes,
                    .width = nodes,
                    .effort = local_effort,
                    .make_worker = [&] { return std::make_unique<LocalWorker>(clustering); }});
    runner.end_phase("local");
    const std::vector<double> global = runner.run(
        {.name = "searching from pivots",
         .jobs = classes.size(),
         .width = nodes,
         .effort = static_cast<double>(classes.size()) * size,
         .make_worker = [&] { return std::make_unique<GlobalWorker>(clustering, classes); }});
    runner.end_phase("global");
    std::vector<double> values(nodes);
    for (Node node = 0; node < nodes; ++node) {
        values[clustering.origin[node]] = local[node] + global[node];
    }
    return values;
}

}  // namespace offline::e1c
