#include "offline/paths.hpp"

#include <functional>
#include <limits>
#include <queue>
#include <utility>

namespace offline {
namespace {

using graph::Arc;
using graph::Node;

constexpr double infinity = std::numeric_limits<double>::infinity();

}  // namespace

PathSearch::PathSearch(const graph::Graph& graph, Length length)
    : graph_(graph), distance_(graph.node_count(), infinity), rank_(graph.node_count()) {
    for (const graph::Link& link : graph.links()) {
        lengths_.push_back(length == Length::weights ? link.weight : 1);
        uniform_ = uniform_ && lengths_.back() == lengths_.front();
    }
}

void PathSearch::run(Node root) {
    for (const Node node : order_) {
        distance_[node] = infinity;
    }
    order_.clear();
    distance_[root] = 0;
    if (uniform_) {
        breadth_first(root);
    } else {
        dijkstra(root);
    }
    for (std::uint32_t rank = 0; rank < order_.size(); ++rank) {
        rank_[order_[rank]] = rank;
    }
}

void PathSearch::breadth_first(Node root) {
    order_.push_back(root);
    for (std::size_t next = 0; next < order_.size(); ++next) {
        const Node node = order_[next];
        for (const Arc arc : graph_.arcs(node)) {
            if (distance_[arc.to] == infinity) {
                distance_[arc.to] = distance_[node] + lengths_[0];
                order_.push_back(arc.to);
            }
        }
    }
}

void PathSearch::dijkstra(Node root) {
    using Entry = std::pair<double, Node>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    queue.emplace(0, root);
    while (!queue.empty()) {
        const auto [distance, node] = queue.top();
        queue.pop();
        if (distance > distance_[node]) {
            continue;
        }
        order_.push_back(node);
        for (const Arc arc : graph_.arcs(node)) {
            if (const double through = distance + lengths_[arc.link]; through < distance_[arc.to]) {
                distance_[arc.to] = through;
                queue.emplace(through, arc.to);
            }
        }
    }
}

std::vector<std::vector<graph::Arc>> next_hops(const graph::Graph& graph,
                                               const PathSearch& search) {
    std::vector<std::vector<graph::Arc>> hops(graph.node_count());
    for (const graph::Node node : search.order()) {
        search.next_hops(node, hops[node]);
    }
    return hops;
}

}  // namespace offline
