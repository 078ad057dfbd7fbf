// What earlier TLVs of a packet have set for later ones (RFC 8966, section 4.5).
#pragma once

#include <optional>

#include "babel/address.hpp"
#include "babel/types.hpp"

namespace babel::wire {

struct ParserState {
    std::optional<Address> default_ipv4;
    std::optional<Address> default_ipv6;
    std::optional<Address> default_ipv4_via_ipv6;
    std::optional<Address> next_hop_ipv4;
    std::optional<Address> next_hop_ipv6;
    RouterId router_id{};
};

}  // namespace babel::wire
