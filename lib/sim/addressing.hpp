// The simulated routers' identities. Each address holds its node's number, so a next hop names its
// node without a table.
#pragma once

#include "babel/settings.hpp"
#include "sim/settings.hpp"

namespace sim {

/// As if made from the MAC address 02:00:00 followed by `node` + 1.
[[nodiscard]] constexpr babel::RouterId router_id(Node node) {
    return babel::RouterId{0x020000FFFE000000U + node + 1};
}

/// A node has the same addresses on all its links.
[[nodiscard]] babel::LinkState addresses_of(Node node);

/// The owner of either of those addresses.
[[nodiscard]] Node node_at(const babel::Address& address);

}  // namespace sim
