// What a packet says, as plain values with the parser's state already applied (RFC 8966, 4.6).
#pragma once

#include <cstdint>
#include <optional>
#include <variant>

#include "babel/address.hpp"
#include "babel/types.hpp"
#include "babel/wire/extension.hpp"

namespace babel::wire {

inline constexpr std::uint8_t magic = 42;
inline constexpr std::uint8_t version = 2;
inline constexpr std::size_t header_size = 4;

enum class Type : std::uint8_t {
    pad1 = 0,
    pad_n = 1,
    ack_request = 2,
    ack = 3,
    hello = 4,
    ihu = 5,
    router_id = 6,
    next_hop = 7,
    update = 8,
    route_request = 9,
    seqno_request = 10,
    extension = 224,
};

enum class Encoding : std::uint8_t { wildcard = 0, ipv4 = 1, ipv6 = 2, link_local = 3 };

inline constexpr std::uint16_t unicast_flag = 0x8000;
inline constexpr std::uint8_t prefix_flag = 0x80;
inline constexpr std::uint8_t router_id_flag = 0x40;

struct AckRequest {
    std::uint16_t opaque = 0;
    Centiseconds interval{};
};

struct Ack {
    std::uint16_t opaque = 0;
};

struct Hello {
    bool unicast = false;
    Seqno seqno;
    /// Zero for an unscheduled Hello.
    Centiseconds interval{};
};

struct Ihu {
    /// Unset means whoever receives it.
    std::optional<Address> address;
    Metric rxcost;
    Centiseconds interval{};
};

/// A retraction if the metric is infinite; a received one may lack router-id and next hop.
struct Update {
    RouteKey key;
    RouterId router_id{};
    Seqno seqno;
    Metric metric;
    Centiseconds interval{};
    /// When writing: unset for the packet's own source address.
    std::optional<Address> next_hop;
};

/// An Update with the wildcard encoding.
struct RetractAll {
    RouterId router_id{};
    Centiseconds interval{};
};

struct RouteRequest {
    /// Unset asks for the whole table.
    std::optional<RouteKey> key;
};

struct SeqnoRequest {
    RouteKey key;
    RouterId router_id{};
    Seqno seqno;
    std::uint8_t hop_count = 0;
};

using Tlv = std::variant<AckRequest, Ack, Hello, Ihu, Update, RetractAll, RouteRequest,
                         SeqnoRequest, Extension>;

}  // namespace babel::wire
