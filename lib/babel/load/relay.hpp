// Passes on the reports of routers that are known to exist. See "Reports" in
// docs/reference/protocol.md.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "babel/link/interface.hpp"
#include "babel/quota.hpp"
#include "centrality/directory.hpp"
#include "centrality/load_table.hpp"

namespace babel {

/// A report is *vouched for* by a route to its origin, by the origin being our neighbour, or by a
/// vouched report that names the origin as a neighbour. No other is passed on or counted.
class ReportRelay {
public:
    /// Base intervals after which a release that follows no pages must hear everything again.
    static constexpr int refresh_intervals = 60;
    /// Of the routers that only reports vouch for.
    static constexpr std::size_t max_named = 256;

    /// What a report may have put out of date.
    struct News {
        bool own_report = false;
        bool budget = false;
    };

    explicit ReportRelay(RouterId self) : self_(self), directory_(self) {}

    void receive(std::span<Interface> interfaces, Neighbour& from, const wire::LoadReport& report,
                 const centrality::LoadTable& routes, News& news, Time now);
    /// Follows changes to the routes, the neighbours and whom reports name. Returns whether the
    /// vouched reports are others afterwards.
    bool review(std::span<Interface> interfaces, const centrality::LoadTable& routes, Duration base,
                Time now);
    /// Issues our report if it has changed or is to be renewed. Returns when to call again, at
    /// the latest. `changed` is set if what the budget rests on is different afterwards.
    Time publish(std::span<Interface> interfaces, Load load, std::string profile, Duration base,
                 Time now, bool& changed);
    /// Adds the reports that the interface is owed, or `all`.
    void take_items(Interface& interface, bool all, std::vector<wire::Item>& items, Time now) const;

    [[nodiscard]] const centrality::Directory& directory() const { return directory_; }
    /// For an origin in the directory.
    [[nodiscard]] bool is_vouched(RouterId origin) const {
        return unvouched_.find(origin) == nullptr;
    }
    /// Of all reports, those that wait for a voucher included.
    [[nodiscard]] std::uint32_t highest_roll_call() const;
    /// Our neighbours whom no route can vouch for, since they announce no prefix.
    [[nodiscard]] std::vector<RouterId> silent_neighbours(
        std::span<const Interface> interfaces) const;

private:
    struct HeldBack {
        centrality::Report report;
        NeighbourRef from;
        Time since;
    };

    [[nodiscard]] bool has_voucher(RouterId origin, const centrality::LoadTable& routes) const {
        return origin == self_ || routes.reaches(origin) || named_.find(origin) != nullptr;
    }
    void hold_back(RouterId origin, HeldBack held);
    void accept(std::span<Interface> interfaces, NeighbourRef from, RouterId origin,
                const centrality::Report& report, News& news, Time now);
    void find_named(std::span<const Interface> interfaces, const centrality::LoadTable& routes);
    [[nodiscard]] const centrality::Report* latest(RouterId origin) const;

    RouterId self_;
    centrality::Directory directory_;
    /// The origins in the directory that have lost their vouchers, and when.
    centrality::RouterMap<Time> unvouched_;
    /// Reports may come before the routes that vouch for them.
    centrality::RouterMap<HeldBack> held_back_;
    Quota held_for_;
    centrality::RouterMap<bool> named_;
    /// A router of an earlier release must see every report renewed.
    bool has_earlier_release_ = false;
    Time published_at_ = Time::min();
    Time renewal_ = Time::min();
};

}  // namespace babel
