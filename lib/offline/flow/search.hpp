// The shortest paths from one root, and how traffic splits over them.
//
// Unlike PathSearch it follows directions, counts paths as it goes, and queues in buckets. By
// weight, `centrality load --method brandes` takes about a quarter of the time of the same sums
// over PathSearch (`centrality rbc --routing next-hop`) on an Erdős-Rényi graph of 2,000 nodes.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "offline/flow/adjacency.hpp"
#include "offline/flow/distance_queue.hpp"
#include "offline/flow/path_count.hpp"
#include "offline/flow/query.hpp"

namespace offline::flow {

/// An arc on a shortest path, leading away from the root.
struct Step {
    Node from;
    Node to;
    Slot slot;
    /// Of the traffic between the root and `to`, or through `to`, this share uses the step.
    double share;
};

/// Searches from one root after another, in the same buffers. What it is given must outlive it.
class Search {
public:
    /// `in` has the arcs of `out` reversed. Hops count unless they have lengths. `copies` are
    /// those of a Draft, and need hops.
    Search(const Adjacency& out, const Adjacency& in, Measure measure = Measure::betweenness,
           double cutoff = unreached, std::span<const double> copies = {});

    /// Costs O(arcs reached), and with very varied lengths up to a logarithm more.
    void run(Node root);

    /// The nodes reached, from the root on.
    [[nodiscard]] std::span<const Node> order() const { return {order_.data(), reached_}; }
    /// The steps into a node come before those out of it.
    [[nodiscard]] std::span<const Step> steps() const { return {steps_.data(), step_count_}; }
    [[nodiscard]] double distance(Node node) const { return distance_[node]; }
    /// The shortest paths to a reached node; for load, its next hops.
    [[nodiscard]] PathCount paths(Node node) const { return paths_[node]; }

    static constexpr double unreached = std::numeric_limits<double>::infinity();

private:
    /// How Dijkstra's algorithm came to a node.
    struct Arrival {
        Node from;
        std::uint32_t arc;
        /// Whether another arc may be as good.
        bool tied;
        bool settled;
    };

    void breadth_first();
    void dijkstra(DistanceQueue& queue);
    void settle(Node node);
    [[nodiscard]] PathCount passed_on(Node node) const;

    const Adjacency& out_;
    const Adjacency& in_;
    Measure measure_;
    double cutoff_;
    std::span<const double> copies_;
    std::vector<double> distance_;
    std::vector<PathCount> paths_;
    std::vector<Node> order_;
    std::size_t reached_ = 0;
    std::vector<Step> steps_;
    std::size_t step_count_ = 0;
    std::vector<Arrival> arrivals_;
    std::optional<DistanceQueue> queue_;
};

}  // namespace offline::flow
