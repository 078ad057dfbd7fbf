// Load centrality on top of any distance-vector protocol (Maccari et al., Algorithm 1).
#pragma once

#include <cstddef>
#include <map>
#include <set>
#include <span>
#include <vector>

#include "centrality/router_map.hpp"
#include "centrality/types.hpp"

namespace centrality {

/// What one router passes to one next hop for one destination. Zero withdraws it.
struct Contribution {
    RouterId destination{};
    Load amount = 0;
    /// The part of `amount` that some router guessed for a neighbour which reports nothing.
    Load estimated = 0;

    friend bool operator==(const Contribution&, const Contribution&) = default;
};

/// The load that this router forwards, from its neighbours' contributions. The router sends its
/// weight to each destination, adds what it is handed, and splits the sum evenly over its next
/// hops.
/// Feed it events in any order: the result depends only on the latest value of each.
class LoadTable {
public:
    /// Contributions beyond this many are refused.
    static constexpr std::size_t max_contributions = 1 << 20;
    /// Amounts are capped here, so that sums stay finite whatever neighbours claim.
    static constexpr Load max_amount = 0x1p200;

    explicit LoadTable(RouterId self) : self_(self) {}

    /// What this router itself sends to each destination: 1 until it is set.
    void set_weight(Load weight);
    [[nodiscard]] Load weight() const { return weight_; }
    /// An empty list means that the destination is unreachable.
    void set_next_hops(RouterId destination, std::span<const NeighbourId> next_hops);
    /// Splits the traffic in proportion to `shares`, a positive number for each next hop. With each
    /// one's number of shortest paths to the destination, loads become betweenness.
    void set_next_hops(RouterId destination, std::span<const NeighbourId> next_hops,
                       std::span<const double> shares);
    void set_contribution(NeighbourId from, RouterId destination, Load amount, Time expiry,
                          Load estimated = 0);
    /// Drops the neighbour's contributions for all but the `kept` destinations.
    void retain(NeighbourId from, const std::set<RouterId>& kept);
    void expire(Time now);
    /// No contribution expires before this.
    [[nodiscard]] Time next_expiry() const { return next_expiry_; }

    /// The sum of the contributions received for destinations other than this router.
    [[nodiscard]] Load own_load() const;
    /// The part of `own_load` that rests on estimates.
    [[nodiscard]] Load estimated_load() const;
    /// What each neighbour hands us, that for this router included.
    [[nodiscard]] std::map<NeighbourId, Load> load_by_neighbour() const;
    /// What we hand each neighbour.
    [[nodiscard]] std::map<NeighbourId, Load> load_to_neighbours() const;
    /// Changes whenever `own_load`, `estimated_load` or `load_by_neighbour` may have.
    [[nodiscard]] std::size_t revision() const { return revision_; }

    [[nodiscard]] bool reaches(RouterId destination) const;
    [[nodiscard]] std::vector<RouterId> reachable() const;

    /// Everything that the neighbour should hold from us.
    [[nodiscard]] std::vector<Contribution> contributions_to(NeighbourId to) const;
    [[nodiscard]] bool has_changes_for(NeighbourId to) const { return changed_.contains(to); }
    /// What the neighbour has to be told since the last call for it.
    [[nodiscard]] std::vector<Contribution> take_changes_for(NeighbourId to);

private:
    struct Received {
        NeighbourId from{};
        Load amount = 0;
        Load estimated = 0;
        Time expiry;
    };
    struct Flow {
        std::vector<NeighbourId> next_hops;
        /// Ordered by neighbour, so that sums do not depend on the order of events.
        std::vector<Received> received;

        [[nodiscard]] bool leaves_by(NeighbourId neighbour) const;
        [[nodiscard]] bool is_empty() const { return next_hops.empty() && received.empty(); }
    };

    [[nodiscard]] Contribution share(RouterId destination, const Flow& flow, NeighbourId to) const;
    [[nodiscard]] Load forwarded(Load Received::*part) const;
    [[nodiscard]] bool has_room_for(RouterId destination, std::size_t limit) const;
    void mark_changed(RouterId destination, const Flow& flow);
    template <class Predicate>
    void drop_if(Predicate doomed);

    RouterId self_;
    Load weight_ = 1;
    RouterMap<Flow> flows_;
    /// In the order of a flow's next hops; only where they differ.
    RouterMap<std::vector<double>> shares_;
    std::map<NeighbourId, std::set<RouterId>> changed_;
    std::size_t contributions_ = 0;
    std::size_t revision_ = 0;
    Time next_expiry_ = never;
};

}  // namespace centrality
