// Breadth-first searches from several roots at once, with a bit for each. They feed lanes.hpp,
// which about halves the time of `--method brandes --lanes off` on as20000102.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "offline/flow/network.hpp"

namespace offline::flow {

constexpr std::size_t lane_count = 16;
using LaneSet = std::uint16_t;

/// A node, and the searches that reach it at one distance.
struct Visit {
    Node node;
    LaneSet lanes;
};

class Levels {
public:
    /// `network` must outlive it.
    explicit Levels(const Network& network);

    /// Takes at most `lane_count` distinct roots.
    void run(std::span<const Node> roots);

    [[nodiscard]] std::size_t depth() const { return starts_.size() - 1; }
    /// The visits at a distance below `depth()`.
    [[nodiscard]] std::span<const Visit> at(std::size_t level) const {
        return std::span(visits_).subspan(starts_[level], starts_[level + 1] - starts_[level]);
    }
    [[nodiscard]] std::span<const Visit> all() const { return visits_; }
    /// Each node that was visited, once.
    [[nodiscard]] std::span<const Node> reached() const {
        return {reached_.data(), reached_count_};
    }

private:
    /// Both find the next level: from the last one outwards, or by asking every node.
    [[nodiscard]] std::size_t push();
    [[nodiscard]] std::size_t pull(LaneSet all_lanes);
    /// Makes a level of the first nodes in `next_`. Returns how many arcs leave it.
    std::size_t add_level(std::size_t count);

    const Adjacency& out_;
    const Adjacency& in_;
    double cutoff_;
    std::vector<LaneSet> seen_;
    std::vector<LaneSet> arriving_;
    std::vector<Node> next_;
    std::vector<Node> reached_;
    std::size_t reached_count_ = 0;
    std::vector<Visit> visits_;
    std::vector<std::size_t> starts_;
};

/// Orders `roots` so that each `lane_count` in a row lie close together. Their searches then meet
/// most nodes at few different distances.
[[nodiscard]] std::vector<Node> gather_in_batches(const Adjacency& adjacency,
                                                  std::span<const Node> roots);

}  // namespace offline::flow
