#include "kernel/kernel_route.hpp"

#include <sys/utsname.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

#include "primitives/number.hpp"

namespace babeld {
namespace {

/// RTA_NH_ID, which older headers lack.
constexpr unsigned nexthop_object_attribute = 30;

/// An rtvia that holds an IPv6 address.
struct Via {
    std::uint16_t family = AF_INET6;
    babel::Address address;
};
using ViaOctets = std::array<std::uint8_t, 18>;

/// The key, table, priority and protocol go into every request.
Request request_for(std::uint16_t type, unsigned flags, rtmsg header, const KernelRoute& route) {
    const babel::RouteKey& key = route.key;
    header.rtm_family = key.destination.is_ipv4() ? AF_INET : AF_INET6;
    header.rtm_dst_len = static_cast<std::uint8_t>(key.destination.length());
    header.rtm_src_len = static_cast<std::uint8_t>(key.source.length());
    header.rtm_protocol = route.protocol;
    Request request(type, flags, header);
    request.put(RTA_DST, key.destination.address());
    if (key.source.length() > 0) {
        request.put(RTA_SRC, key.source.address());
    }
    request.put(RTA_TABLE, route.table);
    request.put(RTA_PRIORITY, route.priority);
    return request;
}

Request install_request(const KernelRoute& route, unsigned flags) {
    const Target& target = route.target;
    const bool forwards = target.type == RTN_UNICAST;
    // A neighbour's IPv4 address need not lie in any subnet of ours.
    const unsigned onlink = forwards && !target.gateway.is_link_local() ? RTNH_F_ONLINK : 0;
    const rtmsg header{
        .rtm_scope = RT_SCOPE_UNIVERSE, .rtm_type = target.type, .rtm_flags = onlink};
    Request request = request_for(RTM_NEWROUTE, NLM_F_CREATE | flags, header, route);
    if (!forwards) {
        return request;
    }
    request.put(RTA_OIF, target.device);
    if (route.key.destination.is_ipv4() == target.gateway.is_ipv4()) {
        request.put(RTA_GATEWAY, target.gateway);
    } else {
        const auto via = std::bit_cast<ViaOctets>(Via{.address = target.gateway});
        request.put(RTA_VIA, std::span<const std::uint8_t>(via));
    }
    if (target.preferred_source) {
        request.put(RTA_PREFSRC, *target.preferred_source);
    }
    return request;
}

/// For a route with several next hops, that of the first.
unsigned outgoing_device(const Attributes& attributes) {
    rtnexthop first{};
    if (const auto hops = attributes.bytes(RTA_MULTIPATH); hops.size() >= sizeof first) {
        std::memcpy(&first, hops.data(), sizeof first);
    }
    return attributes.number(RTA_OIF).value_or(static_cast<unsigned>(first.rtnh_ifindex));
}

bool is_dead(const rtmsg& header, const Attributes& attributes) {
    auto hops = attributes.bytes(RTA_MULTIPATH);
    if (hops.empty()) {
        return (header.rtm_flags & RTNH_F_DEAD) != 0;
    }
    for (rtnexthop hop{}; hops.size() >= sizeof hop;) {
        std::memcpy(&hop, hops.data(), sizeof hop);
        if ((hop.rtnh_flags & RTNH_F_DEAD) == 0) {
            return false;
        }
        hops = hops.subspan(std::clamp<std::size_t>(hop.rtnh_len, sizeof hop, hops.size()));
    }
    return true;
}

std::chrono::milliseconds lifetime_of(const Attributes& attributes) {
    rta_cacheinfo info{};
    if (const auto bytes = attributes.bytes(RTA_CACHEINFO); bytes.size() >= sizeof info) {
        std::memcpy(&info, bytes.data(), sizeof info);
    }
    if (info.rta_expires == 0) {
        return {};
    }
    return std::chrono::milliseconds(std::int64_t{info.rta_expires} * 1000 / sysconf(_SC_CLK_TCK));
}

babel::Address gateway_of(const Attributes& attributes) {
    if (ViaOctets via; attributes.bytes(RTA_VIA).size() == via.size()) {
        std::memcpy(via.data(), attributes.bytes(RTA_VIA).data(), via.size());
        return std::bit_cast<Via>(via).address;
    }
    return attributes.address(RTA_GATEWAY).value_or(babel::Address{});
}

}  // namespace

bool is_linux_at_least(int major, int minor) {
    utsname system{};
    uname(&system);
    std::string_view rest = system.release;
    const int found = primitives::take_number<int>(rest).value_or(0);
    rest.remove_prefix(rest.empty() ? 0 : 1);
    return std::pair(found, primitives::take_number<int>(rest).value_or(0)) >=
           std::pair(major, minor);
}

std::optional<KernelRoute> parse_route(const nlmsghdr& message) {
    const auto* header = header_of<rtmsg>(message);
    if ((message.nlmsg_type != RTM_NEWROUTE && message.nlmsg_type != RTM_DELROUTE) ||
        header == nullptr || (header->rtm_family != AF_INET && header->rtm_family != AF_INET6) ||
        (header->rtm_flags & RTM_F_CLONED) != 0) {
        return std::nullopt;
    }
    const Attributes attributes(message, sizeof *header);
    const bool ipv4 = header->rtm_family == AF_INET;
    const auto destination = attributes.address(RTA_DST).value_or(
        ipv4 ? babel::Address::from_ipv4({}) : babel::Address{});
    // An IPv6 route to ::ffff:0:0/96 would be mistaken for the IPv4 default route.
    if (destination.is_ipv4() != ipv4) {
        return std::nullopt;
    }
    KernelRoute route{.key = {babel::Prefix(destination, header->rtm_dst_len)},
                      .table = attributes.number(RTA_TABLE).value_or(header->rtm_table),
                      .priority = attributes.number(RTA_PRIORITY).value_or(0),
                      .protocol = header->rtm_protocol,
                      .target = {.type = header->rtm_type},
                      .multipath = !attributes.bytes(RTA_MULTIPATH).empty(),
                      .has_nexthop_object = !attributes.bytes(nexthop_object_attribute).empty(),
                      .lifetime = lifetime_of(attributes)};
    if (const auto source = attributes.address(RTA_SRC); source && !source->is_ipv4()) {
        route.key.source = babel::Prefix(*source, header->rtm_src_len);
    }
    if (header->rtm_type == RTN_UNICAST) {
        route.dead = is_dead(*header, attributes);
        route.target.device = outgoing_device(attributes);
        route.target.gateway = gateway_of(attributes);
        route.target.preferred_source = attributes.address(RTA_PREFSRC);
    }
    return route;
}

Request add_request(const KernelRoute& route) {
    return install_request(route, NLM_F_EXCL);
}

Request replace_request(const KernelRoute& route) {
    return install_request(route, NLM_F_REPLACE);
}

Request delete_request(const KernelRoute& route) {
    return request_for(RTM_DELROUTE, 0, {.rtm_scope = RT_SCOPE_NOWHERE}, route);
}

}  // namespace babeld
