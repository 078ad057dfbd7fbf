// The route table seen by router-id, as the load algorithm needs it.
#pragma once

#include <map>
#include <set>

#include "babel/routing/destination.hpp"

namespace babel {

using RouteTable = std::map<RouteKey, Destination>;

struct Survey {
    /// For each router, the next hop of the prefix that stands for it: of its selected routes, the
    /// IPv6 ones before the IPv4 ones, then the longest, then the lowest.
    centrality::RouterMap<NeighbourId> next_hops;
    /// Routers, this one too, that are seen to originate a prefix which another also does.
    std::set<RouterId> rivals;
    bool announces = false;
};

[[nodiscard]] Survey survey(const RouteTable& table, RouterId self);

}  // namespace babel
