// Every prefix that a router knows of.
#pragma once

#include <map>

#include "babel/routing/destination.hpp"

namespace babel {

using RouteTable = std::map<RouteKey, Destination>;

/// A walk through a large table mostly waits for memory. This starts on the next entry's lists
/// while the present one is worked on.
inline void prefetch_after(const RouteTable& table, RouteTable::const_iterator position) {
    if (++position != table.end()) {
        __builtin_prefetch(position->second.routes.data());
        __builtin_prefetch(position->second.sources.data());
    }
}

}  // namespace babel
