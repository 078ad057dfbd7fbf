#include "babel/send/packets.hpp"

#include "babel/link/datagrams.hpp"
#include "babel/wire/writer.hpp"

namespace babel {
namespace {

constexpr std::size_t ipv6_and_udp_headers = 48;
constexpr std::size_t largest_timed_ihu = 34;

/// Before signing.
std::size_t payload_limit(const Interface& interface) {
    return std::clamp<std::size_t>(interface.link.mtu, 512 + ipv6_and_udp_headers, 0xFFFF) -
           ipv6_and_udp_headers - Authenticator::overhead(interface.settings.keys);
}

bool asks_for_source_prefix(const wire::Tlv& tlv) {
    const auto* route = std::get_if<wire::RouteRequest>(&tlv);
    const auto* seqno = std::get_if<wire::SeqnoRequest>(&tlv);
    return (route != nullptr && route->key && route->key->is_source_specific()) ||
           (seqno != nullptr && seqno->key.is_source_specific());
}

}  // namespace

std::vector<wire::Bytes> write_packets(const Interface& interface,
                                       std::span<const wire::Tlv> leading,
                                       const std::vector<wire::Update>& updates,
                                       std::span<const wire::Tlv> requests, std::size_t room) {
    // One Router-Id TLV then serves all of a router's prefixes, and they share leading octets.
    std::vector<const wire::Update*> sorted(updates.size());
    std::transform(updates.begin(), updates.end(), sorted.begin(),
                   [](const wire::Update& update) { return &update; });
    const auto by_origin = [](const wire::Update* a, const wire::Update* b) {
        return a->router_id != b->router_id ? a->router_id < b->router_id : a->key < b->key;
    };
    if (!std::is_sorted(sorted.begin(), sorted.end(), by_origin)) {
        std::sort(sorted.begin(), sorted.end(), by_origin);
    }
    wire::PacketWriter writer(payload_limit(interface) - room);
    for (const wire::Tlv& tlv : leading) {
        // More timed IHUs than fit in one packet need their Hello again in the next.
        const auto* ihu = std::get_if<wire::Ihu>(&tlv);
        if (ihu != nullptr && ihu->echo && writer.start_anew_unless(largest_timed_ihu)) {
            writer.add(leading.front());
        }
        writer.add(tlv);
    }
    for (const wire::Update* update : sorted) {
        writer.add(*update);
    }
    for (const wire::Tlv& tlv : requests) {
        if (!interface.settings.rfc6126_compatible || !asks_for_source_prefix(tlv)) {
            writer.add(tlv);
        }
    }
    return writer.take();
}

void join(const Interface& interface, std::vector<wire::Bytes>& joined,
          std::vector<wire::Bytes> packets, std::size_t room) {
    for (wire::Bytes& packet : packets) {
        if (joined.empty() || joined.back().size() + packet.size() - wire::header_size + room >
                                  payload_limit(interface)) {
            joined.push_back(std::move(packet));
        } else {
            wire::Bytes& last = joined.back();
            last.insert(last.end(), packet.begin() + wire::header_size, packet.end());
            wire::set_body_length(last);
        }
    }
}

bool fans_out(const Interface& interface) {
    return interface.settings.unicast ||
           std::ranges::any_of(interface.neighbours, &Neighbour::is_served_by_unicast);
}

void emit_all(Interface& interface, const Recipient& to, std::span<const wire::Tlv> leading,
              std::vector<wire::Bytes> packets, const Context& context) {
    if (interface.settings.probe_mtu && !to && !leading.empty() &&
        std::holds_alternative<wire::Hello>(leading.front())) {
        wire::PacketWriter::pad(packets.front(), payload_limit(interface));
    }
    const bool copied = !to && leading.empty() && fans_out(interface);
    for (wire::Bytes& packet : packets) {
        for (const Neighbour& neighbour : interface.neighbours) {
            if (copied && (interface.settings.unicast || neighbour.is_served_by_unicast())) {
                emit(interface, neighbour.address, packet, context);
            }
        }
        if (!copied || !interface.settings.unicast) {
            emit(interface, to, std::move(packet), context);
        }
    }
}

}  // namespace babel
