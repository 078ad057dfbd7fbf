#include "pair_by_pair.hpp"

#include <algorithm>
#include <limits>

namespace {

using graph::Arc;
using graph::Node;
using offline::flow::Query;
using offline::flow::Scores;

/// Walks every shortest path of every pair.
class Walker {
public:
    Walker(const graph::Graph& graph, const Query& query)
        : graph_(graph),
          query_(query),
          nodes_(graph.node_count()),
          distance_(nodes_, std::vector(nodes_, std::numeric_limits<double>::infinity())),
          scores_{std::vector<double>(nodes_),
                  std::vector<double>(query.links ? 2 * graph.link_count() : 0)} {
        for (Node node = 0; node < nodes_; ++node) {
            distance_[node][node] = 0;
            for (const Arc arc : graph.arcs(node)) {
                distance_[node][arc.to] = length(arc);
            }
        }
        for (Node via = 0; via < nodes_; ++via) {
            for (std::vector<double>& row : distance_) {
                for (Node to = 0; to < nodes_; ++to) {
                    row[to] = std::min(row[to], row[via] + distance_[via][to]);
                }
            }
        }
    }

    Scores run() {
        for (Node source = 0; source < nodes_; ++source) {
            for (Node target = 0; target < nodes_; ++target) {
                const double distance = distance_[source][target];
                if (source == target || distance > std::min(query_.cutoff, 1e300)) {
                    continue;
                }
                const double amount = (query_.sources.empty() ? 1 : query_.sources[source]) *
                                      (query_.targets.empty() ? 1 : query_.targets[target]);
                scores_.node[source] += query_.endpoints ? amount : 0;
                scores_.node[target] += query_.endpoints ? amount : 0;
                send(source, target, amount);
            }
        }
        return scores_;
    }

private:
    [[nodiscard]] double length(Arc arc) const {
        return query_.weighted ? graph_.links()[arc.link].weight : 1;
    }

    [[nodiscard]] bool is_next_hop(Node node, Arc arc, Node target) const {
        return length(arc) + distance_[arc.to][target] == distance_[node][target];
    }

    /// The paths from `node`, or with `one_hop` its next hops.
    [[nodiscard]] double count(Node node, Node target, bool one_hop) const {
        double sum = node == target ? 1 : 0;
        for (const Arc arc : graph_.arcs(node)) {
            if (is_next_hop(node, arc, target)) {
                sum += one_hop ? 1 : count(arc.to, target, false);
            }
        }
        return sum;
    }

    void send(Node node, Node target, double amount) {
        const bool load = query_.measure == offline::flow::Measure::load;
        const double ways = count(node, target, load);
        for (const Arc arc : graph_.arcs(node)) {
            if (!is_next_hop(node, arc, target)) {
                continue;
            }
            const double part = amount * (load ? 1 : count(arc.to, target, false)) / ways;
            if (query_.links) {
                scores_.arc[2 * arc.link + (graph_.links()[arc.link].a == node ? 0 : 1)] += part;
            }
            if (arc.to != target) {
                scores_.node[arc.to] += part;
                send(arc.to, target, part);
            }
        }
    }

    const graph::Graph& graph_;
    const Query& query_;
    Node nodes_;
    std::vector<std::vector<double>> distance_;
    Scores scores_;
};

}  // namespace

Scores pair_by_pair(const graph::Graph& graph, const Query& query) {
    return Walker(graph, query).run();
}
