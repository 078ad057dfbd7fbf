// Filling and sending packets (RFC 8966, sections 3.1 and 3.7).
#include "babel/router.hpp"
#include "babel/wire/writer.hpp"

namespace babel {
namespace {

using namespace std::chrono_literals;

/// Section 3.7.2.
constexpr int max_copies = 5;
/// With more neighbours, repeating a multicast costs less than their acknowledgments would.
constexpr std::size_t max_acknowledgers = 8;
constexpr Centiseconds ack_interval{4};
constexpr std::size_t ipv6_and_udp_headers = 48;

/// Before signing.
std::size_t payload_limit(const Interface& interface) {
    return std::clamp<std::size_t>(interface.link.mtu, 512 + ipv6_and_udp_headers, 0xFFFF) -
           ipv6_and_udp_headers - Authenticator::overhead(interface.settings.keys);
}

bool is_hello(const wire::Tlv& tlv) {
    return std::holds_alternative<wire::Hello>(tlv);
}

bool is_ihu(const wire::Tlv& tlv) {
    return std::holds_alternative<wire::Ihu>(tlv);
}

bool asks_for_source_prefix(const wire::Tlv& tlv) {
    const auto* route = std::get_if<wire::RouteRequest>(&tlv);
    const auto* seqno = std::get_if<wire::SeqnoRequest>(&tlv);
    return (route != nullptr && route->key && route->key->is_source_specific()) ||
           (seqno != nullptr && seqno->key.is_source_specific());
}

/// An IHU's echo is of use only beside a Hello, which comes first if there is one.
void add_timestamps(const Interface& interface, std::vector<wire::Tlv>& tlvs, Time now) {
    if (!interface.settings.delay.timestamps || tlvs.empty() || !is_hello(tlvs.front())) {
        return;
    }
    std::get<wire::Hello>(tlvs.front()).timestamp = timestamp_of(now);
    for (wire::Tlv& tlv : tlvs) {
        auto* ihu = std::get_if<wire::Ihu>(&tlv);
        for (const Neighbour& neighbour : interface.neighbours) {
            if (ihu != nullptr && ihu->address == neighbour.address) {
                ihu->echo = neighbour.delay.echo(now);
            }
        }
    }
}

/// Those whose acknowledgment a parcel waits for.
std::vector<const Neighbour*> acknowledgers(const Interface& interface, const Recipient& to) {
    std::vector<const Neighbour*> found;
    for (const Neighbour& neighbour : interface.neighbours) {
        if (neighbour.is_usable() && (!to || neighbour.address == to)) {
            found.push_back(&neighbour);
        }
    }
    if (!interface.settings.fast_repair || found.size() > max_acknowledgers) {
        found.clear();
    }
    return found;
}

}  // namespace

Parcel& Router::post(Interface& interface, const Recipient& to, Haste haste, Time now) {
    Duration delay = interface.base() / 4;
    if (haste == Haste::urgent) {
        // Appendix B's urgent timeout is 0.2 s at a Hello interval of 4 s.
        delay =
            interface.settings.fast_repair ? 0us : std::min<Duration>(interface.base() / 20, 200ms);
    }
    Parcel& parcel = interface.outbox.parcel_for(to, never);
    if (parcel.due > now + delay) {
        parcel.due = now + random_.jitter(delay);
    }
    parcel.urgent |= haste == Haste::urgent;
    return parcel;
}

wire::Ihu Router::ihu_for(const Interface& interface, const Neighbour& neighbour) {
    return {neighbour.address, neighbour.rxcost(), announced(interface.schedule.ihu_interval())};
}

void Router::flush(Interface& interface, Time now) {
    // A retraction goes before the request that follows from it, so multicast before unicast.
    flush_multicast(interface, now);
    for (auto& [address, parcel] : interface.outbox.take_unicast(now)) {
        send(interface, address, std::move(parcel), false, now);
    }
    for (Unconfirmed& overdue : interface.outbox.take_overdue(now)) {
        bool wanted = overdue.awaited.empty();
        for (const auto& [id, opaque] : overdue.awaited) {
            if (Neighbour* silent = interface.find(id); silent != nullptr && silent->is_usable()) {
                silent->detector.doubt(FailureDetector::Cause::no_acknowledgment, now);
                wanted = true;
            }
        }
        if (wanted && overdue.parcel.copies_sent < max_copies) {
            send(interface, overdue.to, std::move(overdue.parcel), false, now);
        }
    }
}

void Router::flush_multicast(Interface& interface, Time now) {
    const bool dump = interface.schedule.take_dump(now) && !starting_;
    const std::optional<wire::Hello> hello = interface.schedule.take_hello(now);
    const bool ihus = hello && interface.schedule.take_ihu(interface.is_lossy(), now);
    const bool stream =
        ihus || interface.feed.deadline() <= now || (hello && interface.feed.due != never);
    if (!dump && !hello && !stream && !interface.outbox.is_multicast_due(now)) {
        return;
    }

    Parcel parcel = interface.outbox.take_multicast();
    if (hello) {
        // First, since a neighbour that sees us restart in it drops what came before.
        parcel.once.insert(parcel.once.begin(), *hello);
        ++interface.counters.hellos_sent;
    }
    if (stream) {
        for (wire::Extension& container : wire::pack(exchange_.take_items(interface, now),
                                                     capabilities(), interface.feed.serial)) {
            parcel.once.emplace_back(std::move(container));
        }
    }
    for (const Neighbour& neighbour : interface.neighbours) {
        if (ihus && neighbour.hellos().ever_heard()) {
            parcel.once.emplace_back(ihu_for(interface, neighbour));
        }
    }
    send_to_all(interface, std::move(parcel), dump, now);
}

void Router::send_to_all(Interface& interface, Parcel parcel, bool dump, Time now) {
    const InterfaceSettings& settings = interface.settings;
    if (!settings.unicast) {
        send(interface, {}, std::move(parcel), dump, now);
        return;
    }
    // Timed IHUs need a Hello beside them, and RFC 6126 has no unicast one.
    const bool ihus_stay = settings.delay.timestamps && settings.rfc6126_compatible;
    Parcel for_group;
    for (wire::Tlv& tlv : std::exchange(parcel.once, {})) {
        (is_hello(tlv) || (ihus_stay && is_ihu(tlv)) ? for_group : parcel)
            .once.push_back(std::move(tlv));
    }
    send(interface, {}, std::move(for_group), false, now);
    parcel.for_everyone = true;
    for (Neighbour& neighbour : interface.neighbours) {
        Parcel copy = parcel;
        std::erase_if(copy.once, [&](const wire::Tlv& tlv) {
            const auto* ihu = std::get_if<wire::Ihu>(&tlv);
            return ihu != nullptr && ihu->address.value_or(neighbour.address) != neighbour.address;
        });
        if (settings.delay.timestamps && std::any_of(copy.once.begin(), copy.once.end(), is_ihu)) {
            neighbour.hello_seqno = neighbour.hello_seqno.next();
            copy.once.insert(copy.once.begin(), wire::Hello{true, neighbour.hello_seqno});
        }
        send(interface, neighbour.address, std::move(copy), dump, now);
    }
}

void Router::add_update(std::vector<wire::Update>& updates, const Interface& interface,
                        Entry& entry, bool split_horizon, Time now) {
    auto& [key, destination] = entry;
    if (interface.settings.rfc6126_compatible && key.is_source_specific()) {
        return;
    }
    const bool ipv4 = key.destination.is_ipv4();
    Advert advert = advert_for(destination);
    const Metric surcharge = output_surcharge(key, advert.router_id, interface);
    if ((split_horizon && advert.learnt_on == interface.id) || !surcharge.is_finite() ||
        (ipv4 && !interface.ipv4_next_hop())) {
        advert.metric = Metric::infinity();
    }
    const Duration interval = interface.schedule.update_interval();
    if (advert.metric.is_finite() && advert.learnt_on) {
        // The distance must outlast every neighbour's copy of the route.
        const Time expiry = now + std::max<Duration>(3min, 4 * interval);
        destination.record_sent(advert, expiry);
        next_sweep_ = std::min(next_sweep_, expiry);
    }
    updates.push_back({key, advert.router_id, advert.seqno, advert.metric + surcharge,
                       announced(interval), ipv4 ? interface.ipv4_next_hop() : std::nullopt});
}

void Router::send(Interface& interface, const Recipient& to, Parcel parcel, bool dump, Time now) {
    const bool split_horizon = interface.settings.split_horizon && (!to || parcel.for_everyone);
    std::vector<wire::Update> updates;
    for (const RouteKey& key : parcel.updates) {
        Entry unknown{key, {}};
        const auto found = table_.find(key);
        add_update(updates, interface, found == table_.end() ? unknown : *found, split_horizon,
                   now);
    }
    for (auto entry = table_.begin(); dump && entry != table_.end(); ++entry) {
        prefetch_after(table_, entry);
        const Destination& destination = entry->second;
        const Advert& advert = destination.triggered;
        const bool shown = advert.metric.is_finite()
                               ? !(split_horizon && advert.learnt_on == interface.id)
                               : destination.hold_until != never;
        if (shown && (!entry->first.destination.is_ipv4() || interface.ipv4_next_hop()) &&
            output_surcharge(entry->first, advert.router_id, interface).is_finite() &&
            !parcel.updates.contains(entry->first)) {
            add_update(updates, interface, *entry, split_horizon, now);
        }
    }
    // One Router-Id TLV then serves all of a router's prefixes.
    const auto by_origin = [](const wire::Update& a, const wire::Update& b) {
        return a.router_id < b.router_id;
    };
    if (!std::is_sorted(updates.begin(), updates.end(), by_origin)) {
        std::stable_sort(updates.begin(), updates.end(), by_origin);
    }

    if (interface.settings.rfc6126_compatible) {
        std::erase_if(parcel.requests, asks_for_source_prefix);
    }
    add_timestamps(interface, parcel.once, now);
    bool padded = interface.settings.probe_mtu && !to && !parcel.once.empty() &&
                  is_hello(parcel.once.front());

    const bool repeatable = parcel.urgent && !(parcel.updates.empty() && parcel.requests.empty());
    const auto awaited =
        repeatable ? acknowledgers(interface, to) : std::vector<const Neighbour*>();
    wire::PacketWriter writer(payload_limit(interface) -
                              (awaited.empty() ? 0 : wire::PacketWriter::ack_request_size));
    const auto add_all = [&](const auto& tlvs) {
        for (const auto& tlv : tlvs) {
            writer.add(tlv);
        }
    };
    add_all(std::exchange(parcel.once, {}));
    add_all(updates);
    add_all(parcel.requests);

    Unconfirmed sent{to};
    for (wire::Bytes& packet : writer.take()) {
        if (!awaited.empty()) {
            const std::uint16_t opaque = interface.outbox.new_opaque();
            wire::PacketWriter::append_to(packet, {opaque, ack_interval});
            for (const Neighbour* neighbour : awaited) {
                sent.awaited.emplace_back(neighbour->ref.id, opaque);
            }
        }
        if (std::exchange(padded, false)) {
            wire::PacketWriter::pad(packet, payload_limit(interface));
        }
        emit(interface, to, std::move(packet));
    }

    ++parcel.copies_sent;
    Duration wait = std::min<Duration>(interface.base() / 10, 100ms);
    if (!awaited.empty()) {
        wait = {};
        for (const Neighbour* neighbour : awaited) {
            wait = std::max(wait, neighbour->detector.round_trip().timeout(interface.base() / 4));
        }
        wait = (wait + ack_interval) * parcel.copies_sent;
    } else if (!repeatable || parcel.updates.empty() ||
               parcel.copies_sent >= (interface.settings.link_quality ? 3 : 2)) {
        return;
    } else {
        parcel.requests.clear();
    }
    parcel.due = now + wait;
    sent.parcel = std::move(parcel);
    interface.outbox.await(std::move(sent));
}

void Router::emit(Interface& interface, const Recipient& to, wire::Bytes payload) {
    if (!interface.settings.keys.empty()) {
        interface.authenticator.sign(
            payload, interface.settings.keys,
            {interface.link.link_local, to.value_or(settings_.group), settings_.port}, random_);
    }
    ++interface.counters.packets_sent;
    interface.counters.bytes_sent += payload.size();
    output_.datagrams.push_back({interface.id, to, std::move(payload)});
}

}  // namespace babel
