// The cheapest maximum flow, by successive shortest paths: a link costs 1 for each unit it carries.
#include <algorithm>
#include <cmath>
#include <limits>

#include "offline/rbc/scheme.hpp"
#include "offline/structure.hpp"

namespace offline::rbc {
namespace {

constexpr int unreached = std::numeric_limits<int>::max();
constexpr double unlimited = std::numeric_limits<double>::infinity();
/// Amounts under this part of the flow are rounding.
constexpr double tolerance = 1e-12;

class MaximumFlowFinder {
public:
    explicit MaximumFlowFinder(const graph::Graph& graph)
        : graph_(graph),
          bridge_(cuts(graph).bridge),
          builder_(graph.node_count()),
          carried_(2 * std::size_t{graph.link_count()}),
          queued_(graph.node_count()),
          next_hops_(graph.node_count()) {}

    void operator()(Node target, std::span<const double> sent, std::vector<Flow>& flows) {
        flows.clear();
        // In an empty network one search serves every source.
        search(target);
        const std::vector<int> distance = distance_;
        const std::vector<ArcId> first_paths = onward_;
        for (Node source = 0; source < graph_.node_count(); ++source) {
            if (sent[source] == 0 || distance[source] == unreached) {
                continue;
            }
            if (source != target) {
                saturate(source, target, first_paths);
            }
            builder_.build(
                target, {&source, 1}, sent,
                [&](Node node) { return std::span<const Step>(next_hops_[node]); },
                flows.emplace_back());
            clear();
        }
    }

private:
    [[nodiscard]] double capacity(ArcId arc) const { return graph_.links()[arc / 2].weight; }
    [[nodiscard]] bool undoes(ArcId arc) const { return carried_[arc ^ 1U] > tolerance * value_; }
    /// What can be added at the arc's present cost.
    [[nodiscard]] double room(ArcId arc) const {
        return undoes(arc) ? carried_[arc ^ 1U] : capacity(arc) - carried_[arc];
    }

    /// Bellman-Ford, backwards from the target, over the arcs that have room. Undoing flow has a
    /// negative cost, which PathSearch cannot take.
    void search(Node target) {
        distance_.assign(graph_.node_count(), unreached);
        onward_.resize(graph_.node_count());
        distance_[target] = 0;
        queue_.assign(1, target);
        for (std::size_t next = 0; next < queue_.size(); ++next) {
            const Node node = queue_[next];
            queued_[node] = false;
            for (const graph::Arc arc : graph_.arcs(node)) {
                const ArcId inward = arc_id(graph_, arc) ^ 1U;
                const int through = distance_[node] + (undoes(inward) ? -1 : 1);
                if (through < distance_[arc.to] && room(inward) > tolerance * value_) {
                    distance_[arc.to] = through;
                    onward_[arc.to] = inward;
                    if (!queued_[arc.to]) {
                        queued_[arc.to] = true;
                        queue_.push_back(arc.to);
                    }
                }
            }
        }
    }

    /// An upper bound on the flow, from the links of its two ends and the bridges on its way. A
    /// flow that reaches it needs no last search to prove that it is the maximum.
    [[nodiscard]] double ceiling(Node source, Node target, const std::vector<ArcId>& onward) const {
        double least = unlimited;
        for (const Node end : {source, target}) {
            double all = 0;
            for (const graph::Arc arc : graph_.arcs(end)) {
                all += graph_.links()[arc.link].weight;
            }
            least = std::min(least, all);
        }
        for (Node node = source; node != target; node = head(graph_, onward[node])) {
            least = bridge_[onward[node] / 2] ? std::min(least, capacity(onward[node])) : least;
        }
        return least;
    }

    void augment(Node source, Node target, const std::vector<ArcId>& onward) {
        double amount = unlimited;
        for (Node node = source; node != target; node = head(graph_, onward[node])) {
            amount = std::min(amount, room(onward[node]));
        }
        for (Node node = source; node != target; node = head(graph_, onward[node])) {
            const ArcId arc = onward[node];
            if (undoes(arc)) {
                carried_[arc ^ 1U] -= amount;
            } else {
                carried_[arc] += amount;
                used_.push_back(arc);
            }
        }
        value_ += amount;
    }

    void saturate(Node source, Node target, const std::vector<ArcId>& first_paths) {
        const double most = ceiling(source, target, first_paths) * (1 - tolerance);
        for (augment(source, target, first_paths); value_ < most;
             augment(source, target, onward_)) {
            search(target);
            if (distance_[source] == unreached) {
                break;
            }
        }
        for (const ArcId arc : used_) {
            if (carried_[arc] > tolerance * value_) {
                next_hops_[tail(graph_, arc)].push_back({head(graph_, arc), arc, carried_[arc]});
            }
            carried_[arc] = 0;
        }
        for (const ArcId arc : used_) {
            normalize_shares(next_hops_[tail(graph_, arc)]);
        }
    }

    void clear() {
        for (const ArcId arc : used_) {
            next_hops_[tail(graph_, arc)].clear();
        }
        used_.clear();
        value_ = 0;
    }

    const graph::Graph& graph_;
    std::vector<bool> bridge_;
    FlowBuilder builder_;

    double value_ = 0;
    std::vector<double> carried_;
    std::vector<ArcId> used_;

    std::vector<int> distance_;
    std::vector<ArcId> onward_;
    std::vector<Node> queue_;
    std::vector<bool> queued_;
    std::vector<std::vector<Step>> next_hops_;
};

}  // namespace

Scheme maximum_flow(const graph::Graph& graph) {
    return {.source_dependent = true, .make_finder = [&graph] { return MaximumFlowFinder(graph); }};
}

}  // namespace offline::rbc
