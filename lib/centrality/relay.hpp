// Load among routers of which only some are upgraded, where the others pass on what they cannot
// read (Maccari et al., Algorithms 2 and 3).
//
// Each upgraded router's load converges to what the upgraded sources send through it (Corollary 2),
// provided that a legacy router has one next hop for each destination: it copies its buffer to all
// of them, and the copies would count twice.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "centrality/router_map.hpp"
#include "centrality/types.hpp"

namespace centrality {

/// A contribution that can cross legacy routers. It rides on a route advertisement, which names
/// the destination.
struct RelayedContribution {
    /// The last upgraded router on the way.
    RouterId source{};
    /// Where the source sent it. This tells the parts of a split apart when they meet again.
    RouterId next_hop{};
    Load amount = 0;

    friend bool operator==(const RelayedContribution&, const RelayedContribution&) = default;
};

/// Either table refuses contributions beyond this many.
inline constexpr std::size_t max_relayed = 1 << 20;

/// What a legacy router holds for its next hop (Algorithm 2). The mutators return whether
/// `contents` has changed.
class RelayBuffer {
public:
    /// An advertisement replaces all that came with the neighbour's last one.
    bool receive(NeighbourId from, RouterId destination,
                 std::span<const RelayedContribution> attached, Time expiry);
    bool expire(Time now);

    /// Appends what to attach when advertising the destination to its next hop.
    void contents(RouterId destination, std::vector<RelayedContribution>& out) const;

private:
    struct Held {
        NeighbourId from{};
        RelayedContribution contribution;
        Time expiry;
    };

    RouterMap<std::vector<Held>> held_;
    std::size_t size_ = 0;
};

/// An upgraded router's load (Algorithm 3). Nothing is ever withdrawn: a contribution that is not
/// repeated expires. The mutators return whether an amount has changed.
class RelayedLoadTable {
public:
    /// The router sends `weight` to each destination.
    explicit RelayedLoadTable(RouterId self, Load weight = 1) : self_(self), weight_(weight) {}

    bool receive(RouterId destination, std::span<const RelayedContribution> attached, Time expiry);
    bool expire(Time now);

    /// What to attach when advertising the destination to `next_hop`, one of so many `ways`.
    [[nodiscard]] RelayedContribution contribution(RouterId destination, RouterId next_hop,
                                                   std::size_t ways) const;
    [[nodiscard]] Load own_load() const;

private:
    struct Held {
        RelayedContribution contribution;
        Time expiry;
    };

    [[nodiscard]] static Load sum(const std::vector<Held>& entries);

    RouterId self_;
    Load weight_;
    /// Each list is ordered by source and next hop.
    RouterMap<std::vector<Held>> held_;
    std::size_t size_ = 0;
};

}  // namespace centrality
