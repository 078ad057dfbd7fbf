#include "offline/upgrade_model.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "offline/load.hpp"
#include "offline/paths.hpp"

namespace offline {
namespace {

using graph::Arc;
using graph::Graph;
using graph::Node;

/// Base intervals until a router declares a neighbour down. babeld waits for over two Hellos.
/// We probe after one, but must allow for babeld's Hellos running late.
constexpr double stock_detection = 2.9;
constexpr double detection_of_stock = 1.2;
constexpr double detection_of_upgraded = 0.3;
/// Base intervals from there to a new route, if every router on the way round is stock.
constexpr double stock_repair = 1.4;

/// For one node: the traffic that comes from one neighbour and goes on to another.
using Crossings = std::map<std::pair<Node, Node>, double>;

std::vector<Crossings> find_crossings(const Graph& graph, std::span<const double> sent,
                                      const std::vector<bool>& fails) {
    std::vector<Crossings> crossings(graph.node_count());
    PathSearch search(graph, Length::weights);
    for (Node destination = 0; destination < graph.node_count(); ++destination) {
        search.run(destination);
        const auto next_hops = offline::next_hops(graph, search);
        Loads loads(graph);
        add_routed_load(graph, destination, next_hops, loads, sent);
        for (const Node node : search.order()) {
            for (const Arc in : graph.arcs(node)) {
                const double entering = fails[node] ? loads.entering(graph, in.link, node) : 0;
                for (std::size_t at = 0; entering > 0 && at < next_hops[node].size(); ++at) {
                    crossings[node][{in.to, next_hops[node][at].to}] +=
                        entering / static_cast<double>(next_hops[node].size());
                }
            }
        }
    }
    return crossings;
}

/// The loss of all failures, in parts that each depend on one or two routers.
class Model {
public:
    explicit Model(Node nodes)
        : sent_to_(nodes), received_from_(nodes), repairs_(nodes), upgraded_(nodes) {}

    void add_failure(const Graph& graph, Node dead, const Crossings& crossings) {
        const Graph rest = graph.with_isolated(dead);
        PathSearch search(rest, Length::weights);
        for (const auto& [ends, traffic] : crossings) {
            if (search.order().empty() || search.order()[0] != ends.first) {
                search.run(ends.first);
            }
            const std::vector<Node> detour = path_to_root(rest, search, ends.second);
            for (const Node node : detour) {
                repairs_[node] += stock_repair * traffic / static_cast<double>(detour.size());
            }
            if (!detour.empty()) {
                sent_to_[ends.first][dead] += traffic;
                received_from_[dead][ends.first] += traffic;
                stock_loss_ += (stock_detection + stock_repair) * traffic;
            }
        }
    }

    [[nodiscard]] double stock_loss() const { return stock_loss_; }
    void upgrade(Node node) { upgraded_[node] = true; }

    /// What upgrading the node would save; negative if it is upgraded.
    [[nodiscard]] double gain(Node node) const {
        double saved = repairs_[node];
        for (const auto& [other, traffic] : sent_to_[node]) {
            saved += traffic * (stock_detection -
                                (upgraded_[other] ? detection_of_upgraded : detection_of_stock));
        }
        for (const auto& [other, traffic] : received_from_[node]) {
            saved += upgraded_[other] ? traffic * (detection_of_stock - detection_of_upgraded) : 0;
        }
        return upgraded_[node] ? -1 : saved;
    }

private:
    /// Empty if there is none.
    static std::vector<Node> path_to_root(const Graph& graph, const PathSearch& search, Node from) {
        if (!std::isfinite(search.distance(from))) {
            return {};
        }
        std::vector<Node> path{from};
        while (path.back() != search.order()[0]) {
            const auto leads_on = [&](Arc arc) { return search.leads_to_root(path.back(), arc); };
            path.push_back(std::ranges::find_if(graph.arcs(path.back()), leads_on)->to);
        }
        return path;
    }

    /// The traffic with a way round that a node sends into each neighbour, and the other way.
    std::vector<std::map<Node, double>> sent_to_;
    std::vector<std::map<Node, double>> received_from_;
    std::vector<double> repairs_;
    std::vector<bool> upgraded_;
    double stock_loss_ = 0;
};

}  // namespace

std::vector<Upgrade> choose_upgrades(const Graph& graph, std::span<const double> sent,
                                     FailureSet set, std::size_t count) {
    std::vector<bool> fails(graph.node_count());
    for (const Failure failure : failure_set(graph, set)) {
        fails[failure.index] = true;
    }
    Model model(graph.node_count());
    const std::vector<Crossings> crossings = find_crossings(graph, sent, fails);
    for (Node node = 0; node < graph.node_count(); ++node) {
        if (!crossings[node].empty()) {
            model.add_failure(graph, node, crossings[node]);
        }
    }
    std::vector<Upgrade> upgrades;
    double saved = 0;
    while (upgrades.size() < std::min<std::size_t>(count, graph.node_count())) {
        Node best = 0;
        for (Node node = 1; node < graph.node_count(); ++node) {
            best = model.gain(node) > model.gain(best) ? node : best;
        }
        saved += model.gain(best);
        model.upgrade(best);
        const double whole = model.stock_loss();
        upgrades.push_back({best, whole > 0 ? std::optional(saved / whole) : std::nullopt});
    }
    return upgrades;
}

}  // namespace offline
