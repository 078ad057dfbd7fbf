// Carries the load algorithm of lib/centrality over Babel. See "Load" in
// docs/reference/protocol.md.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "babel/link/interface.hpp"
#include "babel/load/path_counter.hpp"
#include "babel/load/relay.hpp"
#include "babel/routing/survey.hpp"
#include "centrality/load_table.hpp"

namespace babel {

/// Changes are sent once, in pages. With a release that follows none, a gap in the serial numbers
/// of its containers asks for the whole state, and contributions expire unless they are repeated.
class LoadExchange {
public:
    using News = ReportRelay::News;

    explicit LoadExchange(RouterId self) : self_(self), table_(self), reports_(self) {}

    /// For load, the next hops in use. For betweenness, all that are as good.
    void set_next_hops(std::span<Interface> interfaces, const Survey& routes, Measure measure,
                       Time now);
    /// A neighbour's path counts have changed since `set_next_hops`.
    [[nodiscard]] bool has_new_path_counts() const { return paths_.is_stale(); }
    /// The link went up or down, or the neighbour restarted: what it told us no longer counts.
    void start_over(Interface& interface, Neighbour& neighbour, Time now);
    void forget(NeighbourId neighbour);
    /// What the neighbour does not say again between these two is dropped. The second returns
    /// whether this was its first whole since the link came up.
    void begin_whole(Peer& peer);
    bool end_whole(Neighbour& from, Time now);
    News receive(std::span<Interface> interfaces, Neighbour& from, const wire::Extension& container,
                 Time now);
    /// Expires contributions, and schedules the changes to ours.
    void advance(std::span<Interface> interfaces, Time now);
    /// All that the interface's stream has to say now.
    std::vector<wire::Item> take_items(Interface& interface, Time now);

    [[nodiscard]] const centrality::LoadTable& table() const { return table_; }
    [[nodiscard]] centrality::LoadTable& table() { return table_; }
    [[nodiscard]] const ReportRelay& reports() const { return reports_; }
    [[nodiscard]] ReportRelay& reports() { return reports_; }

private:
    bool follow_serial(Interface& interface, Neighbour& from, Seqno serial, Time now);
    void receive(Interface& interface, Neighbour& from, const wire::Sync& sync, News& news,
                 Time now);
    void add_contributions(const Interface& interface, bool full, bool refresh,
                           std::vector<wire::Item>& items);

    RouterId self_;
    centrality::LoadTable table_;
    ReportRelay reports_;
    PathCounter paths_;
};

}  // namespace babel
