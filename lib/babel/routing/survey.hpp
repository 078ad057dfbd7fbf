// The route table seen by router-id, as the load algorithm needs it.
#pragma once

#include <set>

#include "babel/routing/route_table.hpp"

namespace babel {

struct Survey {
    /// For each other router, the prefix that stands for it: of its selected routes, the IPv6 ones
    /// before the IPv4 ones, then the longest, then the lowest. Valid until the table changes.
    centrality::RouterMap<const Destination*> standing;
    /// Routers, this one too, that are seen to originate a prefix which another also does.
    std::set<RouterId> rivals;
    bool announces = false;
    bool announces_default = false;
};

[[nodiscard]] Survey survey(const RouteTable& table, RouterId self);

/// For each origin, this router too, how many addresses its prefixes hold. One that lies within
/// another counts once, and a default route does not count.
[[nodiscard]] centrality::RouterMap<Load> count_addresses(const RouteTable& table, RouterId self);

}  // namespace babel
