// Carries the load algorithm of lib/centrality over Babel. See "Load" in
// docs/reference/protocol.md.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "babel/link/interface.hpp"
#include "babel/load/path_counter.hpp"
#include "babel/routing/survey.hpp"
#include "centrality/directory.hpp"
#include "centrality/load_table.hpp"

namespace babel {

/// Changes are sent once. A gap in a neighbour's serial numbers makes us ask for its whole state,
/// and everything is said again every 60 base intervals, or else it expires.
class LoadExchange {
public:
    static constexpr int refresh_intervals = 60;
    /// Reports that no route vouches for could be made up without end. So many are passed on.
    static constexpr std::size_t max_unrouted_reports = 256;

    /// What a container may have put out of date.
    struct News {
        bool own_report = false;
        bool budget = false;
    };

    explicit LoadExchange(RouterId self) : self_(self), table_(self), directory_(self) {}

    /// For load, the next hops in use. For betweenness, all that are as good.
    void set_next_hops(std::span<Interface> interfaces, const Survey& routes, Measure measure,
                       Time now);
    /// A neighbour's path counts have changed since `set_next_hops`.
    [[nodiscard]] bool has_new_path_counts() const { return paths_.is_stale(); }
    /// The link went up or down, or the neighbour restarted: what it told us no longer counts.
    void start_over(Interface& interface, Neighbour& neighbour, Time now);
    void forget(NeighbourId neighbour);
    News receive(std::span<Interface> interfaces, Neighbour& from, const wire::Extension& container,
                 Time now);
    /// Issues our report if it has changed or is to be renewed. Returns when to call again, at
    /// the latest. `changed` is set if what the budget rests on is different afterwards.
    Time publish(std::span<Interface> interfaces, std::string profile, Duration base, Time now,
                 bool& changed);
    /// Expires contributions, and schedules the changes to ours.
    void advance(std::span<Interface> interfaces, Time now);
    /// All that the interface's stream has to say now.
    std::vector<wire::Item> take_items(Interface& interface, Time now);

    [[nodiscard]] const centrality::LoadTable& table() const { return table_; }
    [[nodiscard]] centrality::LoadTable& table() { return table_; }
    [[nodiscard]] const centrality::Directory& directory() const { return directory_; }

private:
    bool follow_serial(Interface& interface, Neighbour& from, Seqno serial, Time now);
    void receive(Interface& interface, Neighbour& from, const wire::Sync& sync, News& news,
                 Time now);
    void receive(std::span<Interface> interfaces, Neighbour& from, const wire::LoadReport& report,
                 News& news, Time now);
    bool make_room_for_unrouted(Duration base, Time now);
    void hold_back(RouterId origin, const centrality::Report& report, Time until);
    void release_routed(std::span<Interface> interfaces, Time now);
    void add_contributions(const Interface& interface, bool all, std::vector<wire::Item>& items);
    void add_report(RouterId origin, Time now, std::vector<wire::Item>& items) const;

    struct HeldBack {
        centrality::Report report;
        Time until;
    };

    RouterId self_;
    centrality::LoadTable table_;
    centrality::Directory directory_;
    /// The origins in the directory that no route has vouched for yet, and their latest news.
    centrality::RouterMap<Time> unrouted_;
    /// Reports for which there was no room among those. Each waits for a route to its origin.
    centrality::RouterMap<HeldBack> held_back_;
    Time replacement_allowed_ = Time::min();
    PathCounter paths_;
    Time renewal_ = Time::min();
    Time publish_allowed_ = Time::min();
};

}  // namespace babel
