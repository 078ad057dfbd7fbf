// Routers that are named and configured as those which wrote the fixtures.
#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "babel/router.hpp"

namespace babel::test {

inline RouterId router_id(int number) {
    return RouterId{0xFF'FE00'0000U + static_cast<std::uint64_t>(number)};
}

inline Address link_local(int number) {
    return Address::link_local(static_cast<std::uint64_t>(number));
}

/// Gives router `own` its interface towards router `other`.
inline InterfaceId add_link(Router& router, int own, int other, Time now,
                            const std::vector<Key>& keys = {}) {
    const InterfaceId id =
        router.add_interface("to" + std::to_string(other),
                             {.hello_interval = std::chrono::milliseconds(500), .keys = keys});
    const Address ipv4 = Address::from_ipv4({10, 0, 0, static_cast<std::uint8_t>(own)});
    router.interface_up(id, {.link_local = link_local(own), .ipv4 = ipv4}, now);
    return id;
}

/// By prefix, the next hop and metric in use.
using LearntRoutes = std::map<std::string, std::string>;

inline LearntRoutes learnt_routes(const Router& router) {
    LearntRoutes learnt;
    for (const RouteStatus& route : router.routes()) {
        if (route.selected && !route.local) {
            learnt[to_string(route.key)] = "via " + to_string(route.next_hop) + " metric " +
                                           std::to_string(route.metric.value);
        }
    }
    return learnt;
}

}  // namespace babel::test
