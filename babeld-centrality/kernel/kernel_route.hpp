// A route of the kernel's, to and from netlink messages.
#pragma once

#include <cstdint>
#include <optional>

#include "babel/address.hpp"
#include "babel/types.hpp"
#include "kernel/netlink.hpp"

namespace babeld {

/// What a route does with a packet.
struct Target {
    std::uint8_t type = RTN_UNREACHABLE;
    /// The rest is set for RTN_UNICAST only.
    unsigned device = 0;
    /// That of an IPv4 route may be IPv6.
    babel::Address gateway;
    std::optional<babel::Address> preferred_source;

    friend bool operator==(const Target&, const Target&) = default;
};

struct KernelRoute {
    babel::RouteKey key;
    std::uint32_t table = 0;
    std::uint32_t priority = 0;
    std::uint8_t protocol = RTPROT_BABEL;
    Target target;
    /// It has further next hops.
    bool multipath = false;
    bool has_nexthop_object = false;
    /// The kernel lists it, but passes over it: no next hop's device is up, or has the carrier that
    /// `ignore_routes_with_linkdown` demands.
    bool dead = false;
    /// What is left of an IPv6 route's lifetime. Negative from its expiry, when the kernel stops
    /// using it, until its removal. Zero if it has none, and within 10 ms of its expiry.
    std::chrono::milliseconds lifetime{};
};

/// Linux 5.2 takes an IPv4 route with an IPv6 gateway, and 5.13 also sends ICMP errors from a
/// router without an IPv4 address on the link.
[[nodiscard]] bool is_linux_at_least(int major, int minor);

/// Unset unless the message adds or deletes an IPv4 or IPv6 route.
[[nodiscard]] std::optional<KernelRoute> parse_route(const nlmsghdr& message);

/// Fails with EEXIST if any route has the same key, table and priority.
[[nodiscard]] Request add_request(const KernelRoute& route);
/// Takes the place of such a route in one step, whoever made it.
[[nodiscard]] Request replace_request(const KernelRoute& route);
/// Matches only a route of the same protocol, whatever its target.
[[nodiscard]] Request delete_request(const KernelRoute& route);

}  // namespace babeld
