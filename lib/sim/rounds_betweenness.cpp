// As in rounds.cpp, each target is run by itself. What it adds to each node's value in each round
// is summed up, which gives the values that the nodes would hold if all ran together.
#include "sim/rounds_betweenness.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <string>
#include <utility>

#include "centrality/target_paths.hpp"
#include "graph/files.hpp"
#include "offline/parallel.hpp"
#include "offline/paths.hpp"
#include "sim/round_timetable.hpp"
#include "sim/rounds.hpp"

namespace sim {
namespace {

using centrality::LinkCost;
using centrality::PathState;
using centrality::TargetPaths;
using graph::Graph;
using graph::Node;

constexpr double tolerance = 1e-9;
constexpr std::uint32_t least_max_hops = 64;
constexpr std::uint64_t max_cells = 1 << 24;

/// Adds what the whole graph says of one target to `expected` and `diameter`. This plain form of
/// Brandes's algorithm is the oracle of the distributed one.
void add_expected(const Graph& graph, const offline::PathSearch& search, BetweennessStage& stage) {
    std::vector<double> paths(graph.node_count());
    std::vector<double> dependency(graph.node_count());
    std::vector<std::uint32_t> most_hops(graph.node_count());
    const std::vector<Node>& order = search.order();
    paths[order[0]] = 1;
    for (const Node node : order) {
        for (const graph::Arc arc : graph.arcs(node)) {
            if (graph.links()[arc.link].weight < 1e-10 * search.distance(node)) {
                throw graph::InputError("the link from " + graph.names()[node] + " to " +
                                        graph.names()[arc.to] +
                                        " is under 1e-10 of a distance, so ties cannot be told");
            }
            if (search.leads_to_root(node, arc)) {
                paths[node] += paths[arc.to];
                most_hops[node] = std::max(most_hops[node], most_hops[arc.to] + 1);
            }
        }
        if (paths[node] > TargetPaths::max_paths) {
            throw graph::InputError("more than 2^1000 shortest paths join " + graph.names()[node] +
                                    " and " + graph.names()[order[0]]);
        }
        stage.diameter = std::max(stage.diameter, most_hops[node]);
    }
    for (std::size_t at = order.size() - 1; at > 0; --at) {
        const Node node = order[at];
        for (const graph::Arc arc : graph.arcs(node)) {
            if (search.leads_to_root(node, arc)) {
                dependency[arc.to] += paths[arc.to] / paths[node] * (dependency[node] + 1);
            }
        }
        stage.expected[node] += dependency[node];
    }
}

BetweennessStage expectation(const Graph& graph, unsigned threads) {
    BetweennessStage whole;
    const auto work = [&](Node job, unsigned /*thread*/, BetweennessStage& part) {
        part = {.expected = std::vector<double>(graph.node_count())};
        offline::PathSearch search(graph, offline::Length::weights);
        for (Node target = job; target < graph.node_count(); target += round_jobs) {
            search.run(target);
            add_expected(graph, search, part);
        }
    };
    offline::merge_in_order<BetweennessStage>(
        round_jobs, threads, work, [&](const BetweennessStage& part) {
            offline::add_to(whole.expected, part.expected);
            whole.diameter = std::max(whole.diameter, part.diameter);
        });
    return whole;
}

/// A node's ends of the links that exist in any stage.
struct Ports {
    struct FarEnd {
        Node node;
        std::uint32_t port;
    };

    std::vector<FarEnd> far_ends;
    /// For each stage.
    std::array<std::vector<LinkCost>, 2> costs;
};

std::vector<Ports> wire_up(const std::vector<const Graph*>& graphs) {
    std::map<std::pair<Node, Node>, std::array<LinkCost, 2>> links;
    for (std::size_t stage = 0; stage < graphs.size(); ++stage) {
        for (const graph::Link& link : graphs[stage]->links()) {
            links[std::minmax(link.a, link.b)][stage] = {link.weight, link.weight};
        }
    }
    std::vector<Ports> ports(graphs[0]->node_count());
    for (const auto& [ends, costs] : links) {
        Ports& a = ports[ends.first];
        Ports& b = ports[ends.second];
        a.far_ends.push_back({ends.second, static_cast<std::uint32_t>(b.far_ends.size())});
        b.far_ends.push_back({ends.first, static_cast<std::uint32_t>(a.far_ends.size() - 1)});
        for (std::size_t stage = 0; stage < costs.size(); ++stage) {
            a.costs[stage].push_back(costs[stage]);
            b.costs[stage].push_back(costs[stage]);
        }
    }
    return ports;
}

/// What some targets add up to in one stage.
struct Tally {
    /// By round, then node: how much the value grew.
    std::vector<double> growth;
    /// By round.
    std::vector<double> messages;
    std::vector<double> value;
};

/// All nodes' state machines for one target after another, and the messages under way.
class Machines {
public:
    Machines(const std::vector<Ports>& ports, const Timetable& timetable,
             const BetweennessOptions& options, std::uint32_t max_hops)
        : ports_(ports),
          timetable_(timetable),
          options_(options),
          max_hops_(max_hops),
          nodes_(ports.size()),
          in_flight_(options.delay + 1) {}

    void start(Node target) {
        for (Node node = 0; node < nodes_.size(); ++node) {
            nodes_[node].paths.reset(node == target);
            nodes_[node].has_news = node == target;
        }
        random_ = primitives::Random(primitives::Random(options_.seed).next() + target);
        stage_ = 0;
    }

    /// The ends of a link that has changed notice at once, and say again what they know.
    void change() {
        stage_ = 1;
        for (Node node = 0; node < nodes_.size(); ++node) {
            const auto& [before, after] = ports_[node].costs;
            if (!std::ranges::equal(before, after, {}, &LinkCost::outward, &LinkCost::outward)) {
                nodes_[node].paths.invalidate();
                nodes_[node].has_news = true;
            }
        }
    }

    /// Gives up after `limit` rounds.
    void run(std::uint32_t limit, Tally& tally) {
        for (Node node = 0; node < nodes_.size(); ++node) {
            nodes_[node].counted = 0;
            nodes_[node].last_due.assign(options_.delay > 0 ? ports_[node].far_ends.size() : 0, 0);
        }
        for (round_ = 0; close_round(tally) && round_ < limit;) {
            ++round_;
            timetable_.play(
                static_cast<int>(round_), [&](Node node, double) { send(node); },
                [&](double) { deliver(); });
        }
        tally.value.resize(nodes_.size());
        for (Node node = 0; node < nodes_.size(); ++node) {
            tally.value[node] += nodes_[node].counted;
        }
    }

private:
    struct Machine {
        TargetPaths paths;
        bool has_news = false;
        /// Its dependency as the tally has it.
        double counted = 0;
        /// For each port, the round in which the latest message arrives.
        std::vector<std::uint32_t> last_due;
    };
    struct Message {
        Ports::FarEnd to;
        PathState state;
    };

    void update(Node node) {
        if (Machine& machine = nodes_[node]; machine.paths.is_stale()) {
            machine.has_news |= machine.paths.update(ports_[node].costs[stage_], max_hops_);
        }
    }

    void send(Node node) {
        update(node);
        Machine& machine = nodes_[node];
        if (!std::exchange(machine.has_news, false)) {
            return;
        }
        const Ports& ports = ports_[node];
        for (std::size_t port = 0; port < ports.far_ends.size(); ++port) {
            if (ports.costs[stage_][port].outward == centrality::unreachable) {
                continue;
            }
            std::size_t slot = 0;
            if (options_.delay > 0) {
                std::uint32_t& due = machine.last_due[port];
                due = std::max(due, round_ + random_.below(in_flight_.size()));
                slot = due % in_flight_.size();
            }
            in_flight_[slot].push_back({ports.far_ends[port], machine.paths.state()});
            ++sent_;
        }
    }

    void deliver() {
        std::vector<Message>& due = in_flight_[round_ % in_flight_.size()];
        for (const auto& [to, state] : due) {
            nodes_[to.node].paths.hear(ports_[to.node].costs[stage_], to.port, state);
        }
        due.clear();
    }

    /// Returns whether anything is left to say or to deliver.
    bool close_round(Tally& tally) {
        tally.messages.resize(std::max<std::size_t>(tally.messages.size(), round_ + 1));
        tally.growth.resize(tally.messages.size() * nodes_.size());
        tally.messages[round_] += static_cast<double>(std::exchange(sent_, 0));
        bool busy = std::ranges::any_of(in_flight_, [](const auto& slot) { return !slot.empty(); });
        for (Node node = 0; node < nodes_.size(); ++node) {
            update(node);
            Machine& machine = nodes_[node];
            const double now = machine.paths.state().dependency;
            tally.growth[round_ * nodes_.size() + node] +=
                now - std::exchange(machine.counted, now);
            busy |= machine.has_news;
        }
        return busy;
    }

    const std::vector<Ports>& ports_;
    const Timetable& timetable_;
    const BetweennessOptions& options_;
    std::uint32_t max_hops_;
    std::vector<Machine> nodes_;
    /// By the round of arrival, modulo their number.
    std::vector<std::vector<Message>> in_flight_;
    primitives::Random random_{0};
    std::size_t stage_ = 0;
    std::uint32_t round_ = 0;
    std::uint64_t sent_ = 0;
};

void evaluate(const Tally& tally, BetweennessStage& stage) {
    const std::size_t nodes = tally.value.size();
    double norm = 0;
    for (const double expected : stage.expected) {
        norm += expected * expected;
    }
    stage.exact_at.assign(nodes, 0);
    stage.rounds.resize(tally.messages.size());
    stage.value = tally.value;
    // Backwards, so that the rounding errors of early swings stay out of the last rounds.
    std::vector<double> held = tally.value;
    for (auto round = static_cast<std::uint32_t>(stage.rounds.size()); round-- > 0;) {
        BetweennessStage::Round& row = stage.rounds[round];
        for (std::size_t node = 0; node < nodes; ++node) {
            const double value = std::abs(held[node]) < tolerance ? 0 : held[node];
            const double error = value - stage.expected[node];
            if (std::abs(error) > tolerance * std::max(1.0, stage.expected[node])) {
                row.error += error * error;
                stage.exact_at[node] = std::max(stage.exact_at[node], round + 1);
            }
            row.exact += stage.exact_at[node] == 0 ? 1 : 0;
            held[node] -= tally.growth[round * nodes + node];
        }
        row.error = std::sqrt(row.error / (norm > 0 ? norm : 1));
        row.messages = static_cast<std::uint64_t>(tally.messages[round]);
    }
}

/// Sets each stage's bound, and returns the limit on hops that the nodes are to use.
std::uint32_t set_bounds(std::vector<BetweennessStage>& stages, std::uint32_t delay, Node nodes) {
    const std::uint32_t max_hops =
        std::max({least_max_hops, stages.front().diameter, stages.back().diameter});
    for (BetweennessStage& stage : stages) {
        const std::uint64_t forgetting = &stage == &stages.front() ? 0 : max_hops;
        const std::uint64_t bound =
            (std::uint64_t{delay} + 1) * (forgetting + 2 * std::uint64_t{stage.diameter} + 1);
        if (bound * nodes > max_cells) {
            throw graph::InputError(std::to_string(nodes) + " nodes for up to " +
                                    std::to_string(bound) + " rounds, but their product may be " +
                                    std::to_string(max_cells) + " at most");
        }
        stage.bound = static_cast<std::uint32_t>(bound);
    }
    return max_hops;
}

}  // namespace

std::vector<BetweennessStage> converge_betweenness(const Graph& graph,
                                                   const BetweennessOptions& options) {
    const Node nodes = graph.node_count();
    check_protocol_size(nodes);
    std::vector<const Graph*> graphs{&graph};
    std::vector<BetweennessStage> stages{expectation(graph, options.threads)};
    if (options.changed) {
        if (options.changed->node_count() != nodes) {
            throw graph::InputError("a change must keep the nodes");
        }
        graphs.push_back(&*options.changed);
        stages.push_back(expectation(*options.changed, options.threads));
    }
    const std::uint32_t max_hops = set_bounds(stages, options.delay, nodes);
    const std::vector<Ports> ports = wire_up(graphs);
    const Timetable timetable(nodes, options.jitter, options.seed);

    const auto work = [&](Node job, unsigned /*thread*/, std::vector<Tally>& tallies) {
        tallies.assign(stages.size(), {});
        Machines machines(ports, timetable, options, max_hops);
        for (Node target = job; target < nodes; target += round_jobs) {
            machines.start(target);
            machines.run(2 * stages[0].bound, tallies[0]);
            if (options.changed) {
                machines.change();
                machines.run(2 * stages[1].bound, tallies[1]);
            }
        }
    };
    std::vector<Tally> whole(stages.size());
    offline::merge_in_order<std::vector<Tally>>(
        round_jobs, options.threads, work, [&](const std::vector<Tally>& part) {
            for (std::size_t stage = 0; stage < part.size(); ++stage) {
                offline::add_to(whole[stage].growth, part[stage].growth);
                offline::add_to(whole[stage].messages, part[stage].messages);
                offline::add_to(whole[stage].value, part[stage].value);
            }
        });
    for (std::size_t stage = 0; stage < stages.size(); ++stage) {
        evaluate(whole[stage], stages[stage]);
    }
    return stages;
}

}  // namespace sim
