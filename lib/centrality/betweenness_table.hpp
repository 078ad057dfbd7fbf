// Exact betweenness as a distance-vector protocol of its own. A host that already has routes can
// give `LoadTable` the path counts of its next hops instead.
#pragma once

#include <cstddef>
#include <cstdint>
#include <unordered_map>
#include <vector>

#include "centrality/target_paths.hpp"
#include "centrality/types.hpp"

namespace centrality {

struct PathMessage {
    RouterId target{};
    PathState state;

    friend bool operator==(const PathMessage&, const PathMessage&) = default;
};

/// A router's betweenness: over the ordered pairs of other routers, the sum of the shares of their
/// shortest paths that cross it. The host sends `take_changes` to all neighbours, and `messages`
/// to a new one. A link may delay them, but must keep their order and lose none, unless the host
/// repeats `messages` from time to time.
///
/// From empty tables the values are exact after 2 D + 1 rounds, where D is the most links on any
/// shortest path. After a change they are within `max_hops` rounds more.
class BetweennessTable {
public:
    /// `max_hops` must be at least D, and the same at all routers.
    explicit BetweennessTable(RouterId self, std::uint32_t max_hops = 64);

    /// Adds a link or changes its cost. Throws std::invalid_argument unless both are positive.
    void set_link(NeighbourId neighbour, LinkCost cost);
    /// Forgets what the neighbour has said, too.
    void remove_link(NeighbourId neighbour);

    /// Takes constant time. Ignores a sender without a link, and targets beyond `max_routers`.
    void receive(NeighbourId from, const PathMessage& message);
    /// Takes in what has happened, and returns what is new to the neighbours.
    [[nodiscard]] std::vector<PathMessage> take_changes();

    /// These two are as of the last `take_changes`, and take a step for each target.
    [[nodiscard]] std::vector<PathMessage> messages() const;
    [[nodiscard]] Load betweenness() const;

private:
    template <class Event>
    void apply(RouterId target, TargetPaths& paths, Event event);

    std::uint32_t max_hops_;
    std::unordered_map<NeighbourId, std::size_t> positions_;
    std::vector<LinkCost> links_;
    std::vector<std::size_t> free_positions_;
    std::unordered_map<RouterId, TargetPaths> targets_;
    std::vector<RouterId> stale_;
    std::vector<PathMessage> changes_;
};

}  // namespace centrality
