#include "offline/flow/chains.hpp"

#include <algorithm>
#include <array>

#include "offline/flow/search.hpp"
#include "offline/flow/skeleton.hpp"

namespace offline::flow {
namespace {

/// How a chain's inner nodes divide between its sides, 0 for a and 1 for b.
struct Division {
    /// How many, counted from each side, belong wholly to it.
    std::array<std::uint32_t, 2> whole;
    /// Each side's share of the node in between; zeros if there is none.
    std::array<double, 2> share;
    /// 1 if there is such a node, else 0.
    std::uint32_t tied;
};

/// The sums of a stage. Traffic that covers many stops is noted once, and handed out at the end.
struct ChainTally {
    Tally network;
    /// By slot of the skeleton: what crosses a whole chain.
    std::span<double> crossing;
    /// By stop: the weight of roots that reach all inner nodes up to this one, from its side.
    std::span<double> entering;
};

class Chains {
public:
    Chains(Draft draft, const Rules& rules)
        : network(std::move(draft), rules), skeleton(make_skeleton(network)) {
        std::size_t component = 0;
        for (Node joint = 0; joint < skeleton.joints.size(); ++joint) {
            if (skeleton.joints[joint] >= network.components()[component]) {
                ++component;
                starts_.push_back({joint, long_chains_.size()});
            }
            component_.push_back(static_cast<std::uint32_t>(component - 1));
            std::ranges::copy_if(chains_of(joint), std::back_inserter(long_chains_),
                                 [](const Chain& chain) { return chain.inner > 0; });
        }
        starts_.push_back({static_cast<Node>(skeleton.joints.size()), long_chains_.size()});
    }

    [[nodiscard]] std::span<const Chain> chains_of(Node joint) const {
        return {skeleton.chains.data() + skeleton.first_chain[joint],
                skeleton.chains.data() + skeleton.first_chain[joint + 1]};
    }

    /// The range of joints in a joint's component.
    [[nodiscard]] std::pair<Node, Node> joints_near(Node joint) const {
        return {starts_[component_[joint]].joint, starts_[component_[joint] + 1].joint};
    }

    /// The chains with inner nodes in a joint's component.
    [[nodiscard]] std::span<const Chain> chains_near(Node joint) const {
        return {long_chains_.data() + starts_[component_[joint]].chain,
                long_chains_.data() + starts_[component_[joint] + 1].chain};
    }

    [[nodiscard]] std::size_t tally_size() const {
        return network.tally_size() + 2 * skeleton.chains.size() + skeleton.stops.size();
    }

    [[nodiscard]] ChainTally tally(std::span<double> sums) const {
        return {network.tally(sums), sums.subspan(network.tally_size(), 2 * skeleton.chains.size()),
                sums.last(skeleton.stops.size())};
    }

    [[nodiscard]] const Stop* stops(const Chain& chain, unsigned side) const {
        return &skeleton.stops[chain.stops_from(side)];
    }

    /// Divides a chain for a node that is `to_a` and `to_b` from its joints. `count` gives the
    /// paths to the joint of a side.
    template <typename Counter>
    [[nodiscard]] Division divide(const Chain& chain, double to_a, double to_b,
                                  const Counter& count) const {
        if (!network.rules().weighted) {
            // By hops, ties are too common to predict, and cheaper to work out than to branch on.
            const auto doubled = static_cast<std::int64_t>(to_b - to_a + chain.length);
            const std::int64_t most = 2 * std::int64_t{chain.inner} + 1;
            const auto halves =
                static_cast<std::uint32_t>(std::clamp<std::int64_t>(doubled, 1, most));
            const std::uint32_t tied = ~halves & 1U;
            const std::uint32_t near = (halves - 1) / 2;
            const PathCount by_a = count(0);
            const PathCount by_b = count(1);
            const PathCount both = by_a + by_b;
            return {{near, chain.inner - near - tied},
                    {tied * (by_a / both), tied * (by_b / both)},
                    tied};
        }
        const Stop* stop = stops(chain, 0);
        const double middle = (to_b - to_a + chain.length) / 2;
        const double margin = (to_a + to_b + chain.length) * (tie_tolerance / 4);
        const double low = middle - margin;
        const auto guess = static_cast<std::int64_t>(low * chain.density);
        auto near = static_cast<std::uint32_t>(std::clamp<std::int64_t>(guess, 0, chain.inner));
        while (stop[near].offset >= low && near > 0) {
            --near;
        }
        while (stop[near + 1].offset < low && near < chain.inner) {
            ++near;
        }
        if (stop[near + 1].offset > middle + margin || near == chain.inner) {
            return {{near, chain.inner - near}, {0, 0}, 0};
        }
        const PathCount by_a = count(0);
        const PathCount by_b = count(1);
        const PathCount both = by_a + by_b;
        return {{near, chain.inner - near - 1}, {by_a / both, by_b / both}, 1};
    }

    /// Notes that roots of `weight` reach a side's part of a chain. Returns that part's weight.
    double enter(const Chain& chain, const Division& division, unsigned side, double weight,
                 const ChainTally& tally) const {
        const std::size_t at = chain.stops_from(side) + division.whole[side];
        const double own = division.share[side];
        const double other = division.share[1 - side] + (1 - division.tied);
        tally.entering[at] += weight * other;
        tally.entering[at + 1] += weight * own;
        return skeleton.stops[at].so_far.end * other + skeleton.stops[at + 1].so_far.end * own;
    }

    /// Hands out `crossing` and `entering` to the nodes and links of the chains.
    void finish(const ChainTally& tally) const {
        for (Slot slot = 0; slot < tally.crossing.size(); ++slot) {
            const Chain& chain = skeleton.chains[slot / 2];
            const Stop* stop = stops(chain, slot % 2);
            double roots = 0;
            double onward = tally.crossing[slot];
            for (std::uint32_t at = chain.inner; at > 0; --at) {
                add_to_link(tally, stop[at].onward, onward);
                tally.network.node[stop[at].node] += onward;
                roots += tally.entering[chain.stops_from(slot % 2) + at];
                onward += roots * network.weights()[stop[at].node].end;
            }
            add_to_link(tally, stop[0].onward, onward);
        }
    }

    static void add_to_link(const ChainTally& tally, Slot slot, double amount) {
        if (!tally.network.arc.empty()) {
            tally.network.arc[slot] += amount;
        }
    }

    const Network network;
    const Skeleton skeleton;

private:
    struct Start {
        Node joint;
        std::size_t chain;
    };

    std::vector<Chain> long_chains_;
    std::vector<std::uint32_t> component_;
    std::vector<Start> starts_;
};

/// A search from a joint, and the traffic that is to follow its paths.
struct Exit {
    explicit Exit(const Skeleton& skeleton)
        : search(skeleton.adjacency, skeleton.adjacency),
          ending(skeleton.joints.size()),
          passing(skeleton.joints.size()) {}

    Search search;
    /// By joint: traffic that ends there, and traffic that goes on.
    std::vector<double> ending;
    std::vector<double> passing;
    /// By inner node of the roots' chain, counted from this exit: what each unit of root weight
    /// sends this way, from all nodes up to that one and from that one alone.
    std::vector<double> from_all;
    std::vector<double> from_one;
};

/// A job is a joint, and the chains whose a it is.
class ChainWorker : public Worker {
public:
    explicit ChainWorker(const Chains& chains)
        : chains_(chains),
          weights_(chains.network.weights()),
          exits_{Exit(chains.skeleton), Exit(chains.skeleton)},
          divisions_(chains.skeleton.joints.size()) {}

    [[gnu::flatten]] void run(std::size_t job, std::span<double> sums) override {
        tally_ = chains_.tally(sums);
        const auto joint = static_cast<Node>(job);
        const std::span<const Chain> own = chains_.chains_of(joint);
        const auto sends = [&](const Chain& chain) {
            return chains_.stops(chain, 0)[chain.inner].so_far.root > 0;
        };
        const double weight = weights_of(joint).root;
        const bool with_chains = std::ranges::any_of(own, sends);
        if (weight > 0 || with_chains) {
            exits_[0].search.run(joint);
        }
        if (weight > 0) {
            send_from_joint(joint, weight);
        }
        Node other = no_node;
        for (const Chain& chain : own) {
            if (!sends(chain)) {
                continue;
            }
            if (chain.b != other) {
                if (other != no_node) {
                    follow_paths(exits_[1], true);
                }
                other = chain.b;
                exits_[1].search.run(other);
            }
            send_from_chain(chain);
        }
        if (with_chains) {
            follow_paths(exits_[0], true);
            follow_paths(exits_[1], true);
        }
    }

private:
    [[nodiscard]] Weights weights_of(Node joint) const {
        return weights_[chains_.skeleton.joints[joint]];
    }

    void send_from_joint(Node root, double weight) {
        Exit& exit = exits_[0];
        const auto [first, last] = chains_.joints_near(root);
        for (Node joint = first; joint < last; ++joint) {
            exit.ending[joint] = weight * weights_of(joint).end;
        }
        for (const Chain& target : chains_.chains_near(root)) {
            send_together(exit, target, weight);
        }
        follow_paths(exit, false);
    }

    /// From roots that all leave by `exit`. Returns the weight of the target's inner nodes.
    double send_together(Exit& exit, const Chain& target, double weight) {
        const Search& search = exit.search;
        const Division division = chains_.divide(
            target, search.distance(target.a), search.distance(target.b),
            [&](unsigned side) { return search.paths(side == 0 ? target.a : target.b); });
        const double by_a = chains_.enter(target, division, 0, weight, tally_);
        const double by_b = chains_.enter(target, division, 1, weight, tally_);
        exit.passing[target.a] += weight * by_a;
        exit.passing[target.b] += weight * by_b;
        return by_a + by_b;
    }

    void send_from_chain(const Chain& chain) {
        for (Exit& exit : exits_) {
            exit.from_all.assign(chain.inner + 2, 0);
            exit.from_one.assign(chain.inner + 2, 0);
        }
        send_to_joints(chain);
        for (const Chain& target : chains_.chains_near(chain.a)) {
            if (target.first_stop != chain.first_stop) {
                send_to_chain(chain, target);
            }
        }
        for (std::uint32_t root = 1; root <= chain.inner; ++root) {
            send_within(chain, 0, root);
            send_within(chain, 1, root);
        }
        leave(chain, 0);
        leave(chain, 1);
    }

    void send_to_joints(const Chain& chain) {
        const auto [first, last] = chains_.joints_near(chain.a);
        for (Node joint = first; joint < last; ++joint) {
            const Division division = divisions_[joint] = chains_.divide(
                chain, exits_[0].search.distance(joint), exits_[1].search.distance(joint),
                [&](unsigned side) { return exits_[side].search.paths(joint); });
            const double end_weight = weights_of(joint).end;
#pragma GCC unroll 2
            for (unsigned side = 0; side < 2; ++side) {
                Exit& exit = exits_[side];
                const std::uint32_t whole = division.whole[side];
                const Stop* stop = chains_.stops(chain, side) + whole;
                const double share = division.share[side];
                exit.from_all[whole] += end_weight;
                exit.from_one[whole + 1] += share * end_weight;
                exit.ending[joint] +=
                    (stop[0].so_far.root + share * weights_[stop[1].node].root) * end_weight;
            }
        }
    }

    void send_to_chain(const Chain& chain, const Chain& target) {
        std::array<std::uint32_t, 2> together{};
#pragma GCC unroll 2
        for (unsigned side = 0; side < 2; ++side) {
            together[side] =
                std::min(divisions_[target.a].whole[side], divisions_[target.b].whole[side]);
            if (together[side] > 0) {
                const double weight = chains_.stops(chain, side)[together[side]].so_far.root;
                exits_[side].from_all[together[side]] +=
                    send_together(exits_[side], target, weight);
            }
        }
        for (std::uint32_t root = together[0] + 1; root + together[1] <= chain.inner; ++root) {
            send_alone(chain, root, target);
        }
    }

    /// From a root whose ways to the target's two joints do not all leave by one exit.
    void send_alone(const Chain& chain, std::uint32_t root, const Chain& target) {
        const Stop& stop = chains_.stops(chain, 0)[root];
        const std::array<std::uint32_t, 2> place{root, chain.inner + 1 - root};
        const std::array<Node, 2> joints{target.a, target.b};
        const auto distance = [&](Node joint) {
            return std::min(stop.offset + exits_[0].search.distance(joint),
                            chain.length - stop.offset + exits_[1].search.distance(joint));
        };
        const auto uses = [&](Node joint, unsigned side) {
            return place[1 - side] > divisions_[joint].whole[1 - side];
        };
        const Division division =
            chains_.divide(target, distance(target.a), distance(target.b), [&](unsigned entry) {
                PathCount paths;
                for (const unsigned side : {0U, 1U}) {
                    if (uses(joints[entry], side)) {
                        paths += exits_[side].search.paths(joints[entry]);
                    }
                }
                return paths;
            });
        const double weight = weights_[stop.node].root;
        for (const unsigned entry : {0U, 1U}) {
            const Node joint = joints[entry];
            const double ends = chains_.enter(target, division, entry, weight, tally_);
            for (const unsigned side : {0U, 1U}) {
                if (uses(joint, side)) {
                    const double part = uses(joint, 1 - side) ? divisions_[joint].share[side] : 1;
                    exits_[side].passing[joint] += weight * ends * part;
                    exits_[side].from_one[place[side]] += ends * part;
                }
            }
        }
    }

    /// To the inner nodes between `side` and the root, which is counted from that side. The
    /// furthest may be nearer by leaving at the other side and coming round.
    void send_within(const Chain& chain, unsigned side, std::uint32_t root) {
        const Stop* stop = chains_.stops(chain, side);
        const double weight = weights_[stop[root].node].root;
        Exit& away = exits_[1 - side];
        const Node entry = side == 0 ? chain.a : chain.b;
        std::array<double, 2> distance{};
        distance[side] = chain.length - stop[root].offset + away.search.distance(entry);
        distance[1 - side] = stop[root].offset - chain.length;
        const Division division = chains_.divide(chain, distance[0], distance[1], [&](unsigned by) {
            return by == side ? away.search.paths(entry) : PathCount(1);
        });
        const double round = chains_.enter(chain, division, side, weight, tally_);
        away.passing[entry] += weight * round;
        away.from_one[chain.inner + 1 - root] += round;

        double direct = 0;
        const std::uint32_t furthest = division.whole[side] + 1;
        for (std::uint32_t at = furthest; at < root; ++at) {
            tally_.network.node[stop[at].node] += direct;
            const double part = at == furthest && division.tied == 1 ? division.share[1 - side] : 1;
            direct += weight * part * weights_[stop[at].node].end;
            Chains::add_to_link(tally_, stop[at].onward ^ 1U, direct);
        }
    }

    /// Adds what the roots of a chain send over its own nodes and links to reach a joint.
    void leave(const Chain& chain, unsigned side) {
        const Exit& exit = exits_[side];
        const Stop* stop = chains_.stops(chain, side);
        double each = 0;
        double carried = 0;
        for (std::uint32_t at = chain.inner; at > 0; --at) {
            tally_.network.node[stop[at].node] += carried;
            each += exit.from_all[at];
            carried += weights_[stop[at].node].root * (each + exit.from_one[at]);
            Chains::add_to_link(tally_, stop[at - 1].onward ^ 1U, carried);
        }
    }

    /// Sends an exit's traffic over the skeleton, and clears it.
    void follow_paths(Exit& exit, bool through_exit) {
        const std::span<const Step> steps = exit.search.steps();
        for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
            const double amount = step->share * (exit.ending[step->to] + exit.passing[step->to]);
            exit.passing[step->from] += amount;
            tally_.crossing[step->slot] += amount;
        }
        const Node root = exit.search.order().front();
        if (!through_exit) {
            exit.passing[root] = 0;
        }
        const auto [first, last] = chains_.joints_near(root);
        for (Node joint = first; joint < last; ++joint) {
            tally_.network.node[chains_.skeleton.joints[joint]] += exit.passing[joint];
            exit.passing[joint] = exit.ending[joint] = 0;
        }
    }

    const Chains& chains_;
    const std::vector<Weights>& weights_;
    std::array<Exit, 2> exits_;
    /// By joint: which roots of the present chain leave by which side to reach it.
    std::vector<Division> divisions_;
    ChainTally tally_;
};

}  // namespace

Flows betweenness_by_chains(Draft draft, const Rules& rules, Runner& runner) {
    const Chains chains(std::move(draft), rules);
    const std::size_t joints = chains.skeleton.joints.size();
    runner.count("joints", static_cast<double>(joints));
    runner.count("nodes_in_chains", static_cast<double>(chains.network.node_count() - joints));
    double effort = 0;
    for (Node joint = 0; joint < joints; ++joint) {
        const auto [first, last] = chains.joints_near(joint);
        effort += 16.0 * (last - first);
    }
    std::vector<double> sums =
        runner.run({.name = "searching between chains",
                    .jobs = joints,
                    .width = chains.tally_size(),
                    .effort = effort,
                    .make_worker = [&] { return std::make_unique<ChainWorker>(chains); }});
    const ChainTally tally = chains.tally(sums);
    chains.finish(tally);
    return chains.network.flows(tally.network);
}

}  // namespace offline::flow
