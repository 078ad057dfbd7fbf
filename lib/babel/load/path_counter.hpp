// Counts shortest paths over Babel's routes, which turns load into betweenness. See
// docs/reference/in-band-betweenness.md.
#pragma once

#include <span>
#include <vector>

#include "babel/link/interface.hpp"
#include "babel/routing/survey.hpp"
#include "centrality/load_table.hpp"

namespace babel {

/// Our count for a destination is the sum of our next hops'. Counts do not expire: the stream
/// makes good what is lost, and a neighbour's go with its link.
class PathCounter {
public:
    /// Over all neighbours. Further ones stay at 1.
    static constexpr std::size_t max_heard = 1 << 20;

    void hear(std::span<const Interface> interfaces, Peer& from, const wire::PathCounts& item);
    void forget(Peer& peer);
    /// Something was heard or forgotten since `follow`.
    [[nodiscard]] bool is_stale() const { return stale_; }

    /// Has `table` split each destination's traffic over the routes of the metric in use, by their
    /// path counts. Returns the destinations for which our own count has changed.
    std::vector<RouterId> follow(std::span<Interface> interfaces, const Survey& routes,
                                 centrality::LoadTable& table);
    /// Our counts for the `changed` destinations, and with `all` every one above 1.
    void add_items(centrality::RouterMap<bool> changed, bool all,
                   std::vector<wire::Item>& items) const;

private:
    /// Where they are above 1.
    centrality::RouterMap<double> counts_;
    bool stale_ = false;
};

}  // namespace babel
