// One router's part of distributed betweenness, for one target (Crescenzi, Fraigniaud and Paz).
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "centrality/types.hpp"

namespace centrality {

inline constexpr double unreachable = std::numeric_limits<double>::infinity();

/// What a router tells all its neighbours about a target. The default says that it has no path.
struct PathState {
    double distance = unreachable;
    /// How many shortest paths lead there.
    double paths = 0;
    /// The sum, over all sources, of the share of their shortest paths that cross this router.
    Load dependency = 0;
    /// The fewest links on one of those paths. It only serves to end counting to infinity.
    std::uint32_t hops = 0;

    friend bool operator==(const PathState&, const PathState&) = default;
};

/// Positive, or `unreachable` while the link is down. Both ends must hold the same two numbers.
struct LinkCost {
    double outward = unreachable;
    double inward = unreachable;
};

/// Bellman-Ford with Brandes' two recurrences:
///
///     paths      = sum of paths[u] over the next hops u
///     dependency = paths * sum of (dependency[u] + 1) / paths[u] over the previous hops u
///
/// `hear` takes constant time. `update` takes a step for each link, and has work only after news
/// that bears on the state, which then goes out on each link. Its sums start from nothing, so the
/// state depends only on the latest word of each neighbour, and carries no rounding error along.
class TargetPaths {
public:
    /// Path counts are capped here.
    static constexpr double max_paths = 0x1p1000;
    /// Distances that differ by less than this part of them are equal.
    static constexpr double tie_tolerance = 1e-12;

    /// Forgets everything. At the target itself the state is then final.
    void reset(bool is_target);

    /// `link` is a position in `links`. A state that makes no sense counts as having no path.
    void hear(std::span<const LinkCost> links, std::size_t link, const PathState& state);
    /// To be called when a link's cost has changed.
    void invalidate() { stale_ = !is_target_; }
    [[nodiscard]] bool is_stale() const { return stale_; }

    /// Takes in what was heard, and returns whether the state has changed. Paths of more than
    /// `max_hops` links do not count.
    bool update(std::span<const LinkCost> links, std::uint32_t max_hops);
    /// As of the last `update`.
    [[nodiscard]] const PathState& state() const { return state_; }
    /// Neither this router nor any neighbour has a path, so the host may drop the target.
    [[nodiscard]] bool is_empty() const;

private:
    [[nodiscard]] bool leads_there(const PathState& theirs, LinkCost cost) const;
    [[nodiscard]] bool leads_here(const PathState& theirs, LinkCost cost) const;

    PathState state_;
    std::vector<PathState> heard_;
    bool is_target_ = false;
    bool stale_ = false;
};

}  // namespace centrality
