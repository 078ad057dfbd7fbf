// A node sums the rows of all its neighbours, with no test of which are on a shortest path: rows
// start at zero and a level's numbers are published only when the level is complete, so in each
// lane only the neighbours of the adjoining level have anything to add.
#include "offline/flow/lanes.hpp"

#include <algorithm>
#include <bit>

namespace offline::flow {
namespace {

/// A small weight divided by such a count does not underflow.
constexpr double most_paths = 1e200;

template <std::size_t Width>
struct Vectors;

template <>
struct Vectors<2> {
    using Numbers [[gnu::vector_size(16), gnu::may_alias]] = double;
    using Bits [[gnu::vector_size(16)]] = std::int64_t;
    static constexpr Bits lane_bits{1, 2};
};

template <>
struct Vectors<4> {
    using Numbers [[gnu::vector_size(32), gnu::may_alias]] = double;
    using Bits [[gnu::vector_size(32)]] = std::int64_t;
    static constexpr Bits lane_bits{1, 2, 4, 8};
};

/// One batch, in vectors of `Width` doubles. No function takes or returns a vector by value, whose
/// calling convention would depend on the instruction set.
template <std::size_t Width>
class Batch {
public:
    Batch(const Network& network, const Levels& levels, LaneRow* own, LaneRow* published)
        : network_(network), levels_(levels), own_(own), published_(published) {}

    bool run(const Tally& tally) {
        const bool counted = count_paths();
        clear_published();
        if (counted) {
            spread_traffic(tally);
            clear_published();
        }
        return counted;
    }

private:
    using Numbers = typename Vectors<Width>::Numbers;
    using Bits = typename Vectors<Width>::Bits;
    static constexpr std::size_t parts = lane_count / Width;

    struct Row {
        Numbers part[parts];
    };

    template <typename Action>
    static void each_part(const Action& action) {
#pragma GCC unroll 8
        for (std::size_t part = 0; part < parts; ++part) {
            action(part);
        }
    }

    static Numbers* parts_of(LaneRow& row) {
        return reinterpret_cast<Numbers*>(row.lane.data());
    }

    /// Copies the numbers of `lanes`, and leaves the others.
    static void blend(Numbers* into, const Numbers* from, LaneSet lanes) {
        const Bits set = Bits{} + lanes;
        each_part([&](std::size_t part) {
            const Bits bits = Vectors<Width>::lane_bits << (part * Width);
            into[part] = (set & bits) == bits ? from[part] : into[part];
        });
    }

    static double total(const Row& row) {
        Numbers sum = {};
        each_part([&](std::size_t part) { sum += row.part[part]; });
        if constexpr (Width == 2) {
            return sum[0] + sum[1];
        } else {
            return (sum[0] + sum[2]) + (sum[1] + sum[3]);
        }
    }

    static void record(Row& row, std::span<double> sums, std::span<double> squares,
                       std::size_t at) {
        sums[at] += total(row);
        if (!squares.empty()) {
            each_part([&](std::size_t part) { row.part[part] *= row.part[part]; });
            squares[at] += total(row);
        }
    }

    void sum_published(std::span<const Node> nodes, Row& sum) const {
        each_part([&](std::size_t part) { sum.part[part] = Numbers{}; });
        for (const Node node : nodes) {
            const Numbers* row = parts_of(published_[node]);
            each_part([&](std::size_t part) { sum.part[part] += row[part]; });
        }
    }

    void clear_published() {
        for (const Node node : levels_.reached()) {
            Numbers* row = parts_of(published_[node]);
            each_part([&](std::size_t part) { row[part] = Numbers{}; });
        }
    }

    /// What a node adds to the counts of the next level: its paths, or for load one next hop.
    void passed_on(Node node, Row& row) const {
        const double copies = network_.copies().empty() ? 1 : network_.copies()[node];
        if (network_.rules().measure == Measure::load) {
            each_part([&](std::size_t part) { row.part[part] = Numbers{} + copies; });
        } else {
            const Numbers* paths = parts_of(own_[node]);
            each_part([&](std::size_t part) { row.part[part] = paths[part] * copies; });
        }
    }

    /// Leaves each node's paths, or next hops, in `own_`.
    bool count_paths() {
        for (const Visit root : levels_.at(0)) {
            const int lane = std::countr_zero(root.lanes);
            published_[root.node].lane[lane] = 1;
            root_weights_.lane[lane] = network_.weights()[root.node].root;
        }
        const Adjacency& in = network_.in();
        for (std::size_t level = 1; level < levels_.depth(); ++level) {
            Row all{};
            for (const Visit visit : levels_.at(level)) {
                Row paths;
                sum_published(in.of(visit.node), paths);
                blend(parts_of(own_[visit.node]), paths.part, visit.lanes);
                each_part([&](std::size_t part) { all.part[0] += paths.part[part]; });
            }
            if (total(all) > most_paths) {
                return false;
            }
            for (const Visit visit : levels_.at(level)) {
                Row passed;
                passed_on(visit.node, passed);
                blend(parts_of(published_[visit.node]), passed.part, visit.lanes);
            }
        }
        return true;
    }

    /// Replaces each node's count, from the last level back, by its traffic for each path.
    void spread_traffic(const Tally& tally) {
        const bool endpoints = network_.rules().endpoints;
        const Numbers* root_weights = parts_of(root_weights_);
        for (std::size_t level = levels_.depth() - 1; level > 0; --level) {
            for (const Visit visit : levels_.at(level)) {
                Row passed;
                passed_on(visit.node, passed);
                Row through;
                carry(visit, passed, through, tally);
                const double end_weight = network_.weights()[visit.node].end;
                Numbers* own = parts_of(own_[visit.node]);
                Row held;
                Row each;
                each_part([&](std::size_t part) {
                    held.part[part] = through.part[part] + root_weights[part] * end_weight;
                    each.part[part] = held.part[part] / own[part];
                });
                blend(own, each.part, visit.lanes);
                if (endpoints) {
                    blend(through.part, held.part, visit.lanes);
                }
                record(through, tally.node, tally.node_squares, visit.node);
            }
            for (const Visit visit : levels_.at(level)) {
                blend(parts_of(published_[visit.node]), parts_of(own_[visit.node]), visit.lanes);
            }
        }
        for (const Visit root : levels_.at(0)) {
            Row passed;
            each_part([&](std::size_t part) { passed.part[part] = Numbers{} + 1; });
            Row through;
            carry(root, passed, through, tally);
            if (endpoints) {
                record(through, tally.node, tally.node_squares, root.node);
            }
        }
    }

    /// The traffic that a visit's node hands to the next level; zero in the other lanes.
    void carry(Visit visit, const Row& passed, Row& through, const Tally& tally) const {
        const Adjacency& out = network_.out();
        Row factor;
        each_part([&](std::size_t part) { factor.part[part] = Numbers{}; });
        blend(factor.part, passed.part, visit.lanes);
        sum_published(out.of(visit.node), through);
        each_part([&](std::size_t part) { through.part[part] *= factor.part[part]; });
        if (tally.arc.empty()) {
            return;
        }
        for (std::uint32_t arc = out.first[visit.node]; arc < out.first[visit.node + 1]; ++arc) {
            const Numbers* beyond = parts_of(published_[out.to[arc]]);
            Row crossing;
            each_part(
                [&](std::size_t part) { crossing.part[part] = factor.part[part] * beyond[part]; });
            record(crossing, tally.arc, tally.arc_squares, out.slot[arc]);
        }
    }

    LaneRow root_weights_;
    const Network& network_;
    const Levels& levels_;
    LaneRow* own_;
    LaneRow* published_;
};

[[gnu::flatten]] bool run_portable(const Network& network, const Levels& levels, LaneRow* own,
                                   LaneRow* published, const Tally& tally) {
    return Batch<2>(network, levels, own, published).run(tally);
}

#ifdef __x86_64__
[[gnu::flatten, gnu::target("avx2")]] bool run_avx2(const Network& network, const Levels& levels,
                                                    LaneRow* own, LaneRow* published,
                                                    const Tally& tally) {
    return Batch<4>(network, levels, own, published).run(tally);
}
#else
constexpr auto run_avx2 = run_portable;
#endif

}  // namespace

LaneKernel::LaneKernel(const Network& network)
    : network_(network),
      levels_(network),
      own_(network.node_count()),
      published_(network.node_count()) {}

bool LaneKernel::add(std::span<const Node> roots, const Tally& tally) {
    levels_.run(roots);
    const auto run = uses_avx2(network_.rules().lanes) ? run_avx2 : run_portable;
    return run(network_, levels_, own_.data(), published_.data(), tally);
}

bool lanes_are_faster(const Network& network, std::span<const Node> roots) {
    // What a visit in vectors costs, in visits of a single search.
    constexpr std::size_t cost = 3;
    constexpr std::size_t trials = 3;
    if (network.node_count() <= 2 * trials * lane_count) {
        return true;  // The trials would cost more than a wrong choice.
    }
    const std::size_t batches = (roots.size() + lane_count - 1) / lane_count;
    Levels levels(network);
    std::size_t shared = 0;
    std::size_t single = 0;
    for (std::size_t batch = batches / (2 * trials); batch < batches;
         batch += batches / trials + 1) {
        const std::span<const Node> rest = roots.subspan(batch * lane_count);
        levels.run(rest.first(std::min(lane_count, rest.size())));
        for (const Visit visit : levels.all()) {
            ++shared;
            single += static_cast<std::size_t>(std::popcount(visit.lanes));
        }
    }
    return cost * shared < single;
}

bool uses_avx2([[maybe_unused]] Lanes lanes) {
#ifdef __x86_64__
    return lanes == Lanes::automatic && __builtin_cpu_supports("avx2") != 0;
#else
    return false;
#endif
}

}  // namespace offline::flow
