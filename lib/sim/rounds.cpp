// Destinations are independent. So each is run by itself, on one timetable, which keeps the memory
// linear in the nodes.
#include "sim/rounds.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <utility>

#include "graph/files.hpp"
#include "offline/load.hpp"
#include "offline/parallel.hpp"
#include "offline/paths.hpp"
#include "primitives/random.hpp"
#include "sim/round_machines.hpp"
#include "sim/round_timetable.hpp"

namespace sim {
namespace {

using centrality::NeighbourId;
using graph::Arc;
using graph::Graph;
using graph::Node;
using offline::tie_tolerance;

/// The distance-vector protocol under simulation, message by message, for one destination. An
/// upgraded node keeps every next hop that ties.
class Routes {
public:
    Routes(const Graph& graph, Node destination, const RoundsOptions& options)
        : graph_(graph),
          destination_(destination),
          options_(options),
          distance_(graph.node_count(), std::numeric_limits<double>::infinity()),
          announced_(distance_),
          hops_(graph.node_count()) {
        distance_[destination] = 0;
    }

    void send(Node node) {
        if (std::exchange(announced_[node], distance_[node]) != distance_[node]) {
            senders_.push_back(node);
        }
    }

    template <class Changed>
    void deliver(Changed changed) {
        for (const Node from : senders_) {
            for (const Arc arc : graph_.arcs(from)) {
                if (receive(arc.to, from, announced_[from] + graph_.links()[arc.link].weight)) {
                    changed(arc.to);
                }
            }
        }
        senders_.clear();
    }

    [[nodiscard]] const Hops& hops(Node node) const { return hops_[node]; }

private:
    bool receive(Node node, Node from, double offered) {
        if (offered > distance_[node] * (1 + tie_tolerance)) {
            return false;
        }
        Hops& hops = hops_[node];
        const auto rank = [&](NeighbourId hop) {
            return tie_rank(options_.seed, node, destination_, static_cast<Node>(hop));
        };
        if (offered < distance_[node] * (1 - tie_tolerance)) {
            distance_[node] = offered;
            hops.assign(1, NeighbourId{from});
        } else if (!options_.upgraded[node] && rank(NeighbourId{from}) < rank(hops[0])) {
            hops[0] = NeighbourId{from};
        } else if (options_.upgraded[node] && std::ranges::count(hops, NeighbourId{from}) == 0) {
            hops.push_back(NeighbourId{from});
        } else {
            return false;
        }
        return true;
    }

    const Graph& graph_;
    Node destination_;
    const RoundsOptions& options_;
    std::vector<double> distance_;
    std::vector<double> announced_;
    std::vector<Hops> hops_;
    std::vector<Node> senders_;
};

template <class Machines>
void run_destination(const Graph& graph, Node destination, const RoundsOptions& options,
                     const Timetable& timetable, Convergence& result) {
    const Node nodes = graph.node_count();
    Routes routes(graph, destination, options);
    Machines machines(nodes, destination, options);
    std::vector<Hops> former_hops(nodes);
    // Algorithm 1 has nothing to say where nothing has changed.
    std::vector<bool> has_news(nodes);
    double now = 0;
    double last_change = 0;
    const auto note = [&](Node node, std::vector<double>& times) {
        has_news[node] = true;
        last_change = now;
        times[node] = node == destination ? times[node] : std::max(times[node], now);
    };
    const auto load_changed = [&](Node node) { note(node, result.own_at); };
    const auto send = [&](Node node, double time) {
        now = time;
        routes.send(node);
        if (options.relay || has_news[node]) {
            has_news[node] = false;
            const Hops& hops = routes.hops(node);
            std::erase_if(former_hops[node],
                          [&](auto hop) { return std::ranges::count(hops, hop) > 0; });
            machines.send(node, hops, former_hops[node], time, load_changed);
            former_hops[node] = hops;
        }
    };
    const auto deliver = [&](double time) {
        routes.deliver([&](Node node) { note(node, result.routes_at); });
        machines.deliver(time, load_changed);
    };
    // What is no longer repeated must have had time to expire.
    const double quiet = options.relay ? std::ceil(options.hold + options.jitter) + 1 : 1;
    for (int round = 1; round <= std::floor(last_change) + quiet; ++round) {
        timetable.play(round, send, deliver);
    }
    for (Node node = 0; node < nodes; ++node) {
        result.load[node] += machines.load(node);
    }
}

/// Corollary 2 for one destination: the upgraded nodes' traffic, on the shortest paths.
void add_expected(const Graph& graph, Node destination, const RoundsOptions& options,
                  offline::PathSearch& search, offline::Loads& loads) {
    search.run(destination);
    std::vector<std::vector<Arc>> next_hops = offline::next_hops(graph, search);
    for (const Node node : search.order()) {
        std::vector<Arc>& hops = next_hops[node];
        if (!options.upgraded[node] && hops.size() > 1) {
            hops = {std::ranges::min(hops, {}, [&](Arc arc) {
                return tie_rank(options.seed, node, destination, arc.to);
            })};
        }
    }
    offline::add_routed_load(graph, destination, next_hops, loads, options.sent);
}

/// Each node passes on every load that it has heard of. Only the final values are followed here.
std::vector<double> disseminate(const Graph& graph, const RoundsOptions& options,
                                const Timetable& timetable, const std::vector<double>& own_at) {
    using Heard = std::vector<std::uint64_t>;
    std::vector<Heard> heard(graph.node_count(), Heard(graph.node_count() / 64 + 1));
    std::vector<std::pair<Node, Heard>> queue;
    std::vector<double> all_at = own_at;
    double last_change = std::ranges::max(own_at);
    const auto send = [&](Node node, double time) {
        if (options.upgraded[node] && time > own_at[node]) {
            heard[node][node / 64] |= std::uint64_t{1} << (node % 64);
        }
        queue.emplace_back(node, heard[node]);
    };
    const auto deliver = [&](double time) {
        for (const auto& [from, said] : queue) {
            for (const Arc arc : graph.arcs(from)) {
                for (std::size_t word = 0; word < said.size(); ++word) {
                    if ((said[word] & ~heard[arc.to][word]) != 0) {
                        heard[arc.to][word] |= said[word];
                        all_at[arc.to] = std::max(all_at[arc.to], time);
                        last_change = std::max(last_change, time);
                    }
                }
            }
        }
        queue.clear();
    };
    for (int round = 1; round <= std::floor(last_change) + 1; ++round) {
        timetable.play(round, send, deliver);
    }
    return all_at;
}

Convergence all_zero(Node nodes) {
    const std::vector<double> zeros(nodes);
    return {zeros, zeros, zeros, zeros, zeros};
}

}  // namespace

std::uint64_t tie_rank(std::uint64_t seed, Node node, Node destination, Node neighbour) {
    const std::uint64_t key =
        std::uint64_t{node} << 40U | std::uint64_t{destination} << 20U | neighbour;
    return primitives::Random(primitives::Random(seed).next() ^ key).next();
}

void check_protocol_size(Node nodes) {
    if (nodes == 0 || nodes > centrality::max_routers) {
        throw graph::InputError(std::to_string(nodes) + " nodes, but the protocol takes 1 to " +
                                std::to_string(centrality::max_routers));
    }
}

Convergence converge_in_rounds(const Graph& graph, const RoundsOptions& options) {
    const Node nodes = graph.node_count();
    check_protocol_size(nodes);
    RoundsOptions whole = options;
    if (!options.relay || options.upgraded.empty()) {
        whole.upgraded.assign(nodes, true);
    }
    whole.sent.resize(nodes, 1);
    for (Node node = 0; node < nodes; ++node) {
        whole.sent[node] = whole.upgraded[node] ? whole.sent[node] : 0;
    }
    const Timetable timetable(nodes, whole.jitter, whole.seed);
    const auto work = [&](Node job, unsigned /*thread*/, Convergence& part) {
        const auto run =
            whole.relay ? run_destination<RelayMachines> : run_destination<DirectMachines>;
        offline::PathSearch search(graph, offline::Length::weights);
        offline::Loads expected(graph);
        part = all_zero(nodes);
        for (Node destination = job; destination < nodes; destination += round_jobs) {
            run(graph, destination, whole, timetable, part);
            add_expected(graph, destination, whole, search, expected);
        }
        part.expected = std::move(expected.node);
    };
    Convergence result = all_zero(nodes);
    offline::merge_in_order<Convergence>(
        round_jobs, options.threads, work, [&](const Convergence& part) {
            for (Node node = 0; node < nodes; ++node) {
                result.routes_at[node] = std::max(result.routes_at[node], part.routes_at[node]);
                if (whole.upgraded[node]) {
                    result.load[node] += part.load[node];
                    result.expected[node] += part.expected[node];
                    result.own_at[node] = std::max(result.own_at[node], part.own_at[node]);
                }
            }
        });
    result.all_at = disseminate(graph, whole, timetable, result.own_at);
    return result;
}

}  // namespace sim
