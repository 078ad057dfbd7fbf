// Turning parcels into paced bursts of packets, and repeating what is urgent (RFC 8966, 3.1, 3.7).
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
/// A neighbour that makes up router-ids must not make the search for one long.
constexpr std::uint32_t max_sources_of_prefix = 256;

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

bool hears(const Neighbour& neighbour, const Recipient& to) {
    return neighbour.is_usable() && (!to || neighbour.address == to);
}

template <class Value>
std::vector<Value> take_front(std::vector<Value>& values, std::size_t most) {
    if (values.size() <= most) {
        return std::exchange(values, {});
    }
    const auto end = values.begin() + static_cast<std::ptrdiff_t>(most);
    std::vector<Value> front(values.begin(), end);
    values.erase(values.begin(), end);
    return front;
}

/// How long to wait for the acknowledgments of an urgent parcel; unset if none is asked for.
std::optional<Duration> time_to_acknowledge(const Interface& interface, const Recipient& to) {
    std::size_t count = 0;
    Duration longest{};
    for (const Neighbour& neighbour : interface.neighbours) {
        if (hears(neighbour, to)) {
            ++count;
            longest =
                std::max(longest, neighbour.detector.round_trip().timeout(interface.base() / 4));
        }
    }
    const bool asked = interface.settings.fast_repair && count > 0 && count <= max_acknowledgers;
    return asked ? std::optional(longest + ack_interval) : std::nullopt;
}

}  // namespace

bool Router::record_source(Destination& destination, const Advert& advert, Time expiry) {
    if (destination.source(advert.router_id) == nullptr) {
        if (source_count_ >= limits_.sources ||
            destination.sources.size() >= max_sources_of_prefix) {
            ++refused_.sources;
            return false;
        }
        ++source_count_;
    }
    destination.record_sent(advert, expiry);
    next_sweep_ = std::min(next_sweep_, expiry);
    return true;
}

void Router::add_update(std::vector<wire::Update>& updates, const Interface& interface,
                        Destination& destination, bool split_horizon, Time now) {
    const RouteKey& key = destination.key;
    if (interface.settings.rfc6126_compatible && key.is_source_specific()) {
        return;
    }
    const bool ipv4 = key.destination.is_ipv4();
    Advert advert = advert_for(destination);
    const Metric surcharge = output_surcharge(key, advert.router_id, interface);
    const Duration interval = interface.schedule.promised_update_interval();
    // The distance must outlast every neighbour's copy of the route.
    if ((split_horizon && advert.learnt_on == interface.id) || !surcharge.is_finite() ||
        (ipv4 && !interface.ipv4_next_hop()) ||
        (advert.metric.is_finite() && advert.learnt_on &&
         !record_source(destination, advert, now + std::max<Duration>(3min, 4 * interval)))) {
        advert.metric = Metric::infinity();
    }
    updates.push_back({key, advert.router_id, advert.seqno, advert.metric + surcharge,
                       announced(interval), ipv4 ? interface.ipv4_next_hop() : std::nullopt});
}

bool Router::is_dumped(const Destination& destination, const Interface& interface,
                       bool split_horizon) const {
    const Advert& advert = destination.triggered;
    const bool shown = advert.metric.is_finite()
                           ? !(split_horizon && advert.learnt_on == interface.id)
                           : destination.hold_until != never;
    return shown && (!destination.key.destination.is_ipv4() || interface.ipv4_next_hop()) &&
           output_surcharge(destination.key, advert.router_id, interface).is_finite();
}

/// Moves a burst's worth from `parcel` to `burst`, and returns its updates.
std::vector<wire::Update> Router::take_burst(Interface& interface, const Recipient& to,
                                             Parcel& parcel, Parcel& burst, Time now) {
    const bool split_horizon = interface.settings.split_horizon && (!to || parcel.for_everyone);
    std::vector<wire::Update> updates;
    updates.reserve(std::min<std::size_t>(parcel.dump_left, Pacer::burst_size));
    const auto add = [&](Destination& destination) {
        if (backlog_.empty() || !backlog_.contains(destination.slot)) {
            add_update(updates, interface, destination, split_horizon, now);
        } else {
            // The kernel does not yet do what this update would say.
            post(interface, parcel.for_everyone ? Recipient() : to, Haste::routine, now)
                .updates.insert(destination.slot);
        }
    };
    const auto room = [&] { return Pacer::burst_size - updates.size() - burst.requests.size(); };

    burst.updates = parcel.updates.take(room());
    for (const Slot slot : burst.updates.list()) {
        if (Destination* destination = table_.at(slot)) {
            add(*destination);
        }
    }
    burst.unknown = take_front(parcel.unknown, room());
    for (const RouteKey& key : burst.unknown) {
        Destination nothing{key};
        Destination* found = table_.find(key);
        add(found != nullptr ? *found : nothing);
    }
    burst.requests = take_front(parcel.requests, room());
    std::size_t looked_at = 0;
    for (; parcel.dump_left > 0 && room() > 0 && looked_at < updates_in_a_pass; ++looked_at) {
        --parcel.dump_left;
        const Slot slot = parcel.dump_next < table_.end_slot() ? parcel.dump_next : 0;
        parcel.dump_next = slot + 1;
        if (Destination* destination = table_.at(slot);
            destination != nullptr && is_dumped(*destination, interface, split_horizon) &&
            (burst.updates.empty() || !burst.updates.contains(slot))) {
            add(*destination);
        }
    }
    updates_in_pass_ += std::max(looked_at, Pacer::burst_size - room());
    return updates;
}

std::vector<wire::Bytes> Router::write_packets(const Interface& interface,
                                               std::span<const wire::Tlv> first,
                                               const std::vector<wire::Update>& updates,
                                               std::span<const wire::Tlv> requests,
                                               bool room_for_request) {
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
    wire::PacketWriter writer(payload_limit(interface) -
                              (room_for_request ? wire::PacketWriter::ack_request_size : 0));
    for (const wire::Tlv& tlv : first) {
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

void Router::ask_to_acknowledge(Interface& interface, const Recipient& to, wire::Bytes& packet,
                                Centiseconds interval, Awaited& awaited) {
    const std::uint16_t opaque = interface.outbox.new_opaque();
    wire::PacketWriter::append_to(packet, {opaque, interval});
    for (const Neighbour& neighbour : interface.neighbours) {
        if (hears(neighbour, to)) {
            awaited.emplace_back(neighbour.ref.id, opaque);
        }
    }
}

void Router::send(Interface& interface, const Recipient& to, Parcel parcel, Time now) {
    const std::vector<wire::Tlv> once = std::exchange(parcel.once, {});
    if (parcel.needs_pacing()) {
        Transfer& transfer = interface.outbox.transfer_to(to);
        const bool second_dump = parcel.dump_left > 0 && !transfer.parcels.empty();
        if (transfer.pacer.opens_at() <= now && updates_in_pass_ < updates_in_a_pass &&
            !second_dump) {
            send_burst(interface, to, once, std::move(parcel), now);
            return;
        }
        refused_.requests += transfer.add(std::move(parcel), limits_.requests);
    }
    emit_all(interface, to, once, write_packets(interface, once, {}, {}, false));
}

void Router::send_transfers(Interface& interface, Time now) {
    for (const Recipient& to : interface.outbox.ready_transfers(now)) {
        Transfer& transfer = interface.outbox.transfer_to(to);
        while (!transfer.parcels.empty() && transfer.pacer.opens_at() <= now &&
               updates_in_pass_ < updates_in_a_pass) {
            // In turn, so that no stream of urgent updates holds up a full one.
            const auto next =
                transfer.parcels.begin() +
                static_cast<std::ptrdiff_t>(transfer.turn++ % transfer.parcels.size());
            Parcel parcel = std::move(*next);
            transfer.parcels.erase(next);
            send_burst(interface, to, {}, std::move(parcel), now);
        }
    }
}

void Router::send_burst(Interface& interface, const Recipient& to, std::span<const wire::Tlv> once,
                        Parcel parcel, Time now) {
    Unconfirmed sent{to,
                     {.urgent = parcel.urgent,
                      .for_everyone = parcel.for_everyone,
                      .copies_sent = parcel.copies_sent + 1}};
    Parcel& burst = sent.parcel;
    const std::vector<wire::Update> updates = take_burst(interface, to, parcel, burst, now);
    const bool repeatable = burst.urgent && burst.needs_pacing();
    const std::optional<Duration> ack_wait =
        repeatable ? time_to_acknowledge(interface, to) : std::nullopt;
    std::vector<wire::Bytes> packets =
        write_packets(interface, once, updates, burst.requests, true);

    Transfer& transfer = interface.outbox.transfer_to(to);
    refused_.requests += transfer.add(std::move(parcel), limits_.requests);
    std::size_t bytes = 0;
    for (const wire::Bytes& packet : packets) {
        bytes += packet.size();
    }
    const bool marked = !packets.empty() &&
                        transfer.pacer.count(packets.size(), bytes, !transfer.parcels.empty(), now);
    for (wire::Bytes& packet : packets) {
        if (marked && &packet == &packets.back()) {
            Awaited awaited;
            ask_to_acknowledge(interface, to, packet, prompt_answer, awaited);
            sent.awaited.insert(sent.awaited.end(), ack_wait ? awaited.begin() : awaited.end(),
                                awaited.end());
            transfer.pacer.mark(std::move(awaited), patience_with_marks(interface), now);
        } else if (ack_wait) {
            ask_to_acknowledge(interface, to, packet, ack_interval, sent.awaited);
        }
    }
    emit_all(interface, to, once, std::move(packets));

    if (!sent.awaited.empty()) {
        burst.due = now + ack_wait.value_or(Duration{}) * burst.copies_sent;
    } else if (!ack_wait && repeatable && burst.has_routes() &&
               burst.copies_sent < (interface.settings.link_quality ? 3 : 2)) {
        burst.requests.clear();
        burst.due = now + std::min<Duration>(interface.base() / 10, 100ms);
    } else {
        return;
    }
    interface.outbox.await(std::move(sent));
}

/// However slow or silent a neighbour is, the table must leave within an update interval.
Duration Router::patience_with_marks(const Interface& interface) const {
    const auto bursts = static_cast<Duration::rep>(table_.size() / Pacer::burst_size + 1);
    return interface.schedule.update_interval() * 3 / 2 / bursts;
}

void Router::resend_overdue(Interface& interface, Time now) {
    for (Unconfirmed& overdue : interface.outbox.take_overdue(now)) {
        bool wanted = overdue.awaited.empty();
        for (const auto& [id, opaque] : overdue.awaited) {
            if (Neighbour* silent = interface.find(id); silent != nullptr && silent->is_usable()) {
                silent->detector.doubt(FailureDetector::Cause::no_acknowledgment, now);
                wanted = true;
            }
        }
        if (wanted && overdue.parcel.copies_sent < max_copies) {
            send(interface, overdue.to, std::move(overdue.parcel), now);
        }
    }
}

/// `first` is what the packets begin with.
void Router::emit_all(Interface& interface, const Recipient& to, std::span<const wire::Tlv> first,
                      std::vector<wire::Bytes> packets) {
    if (interface.settings.probe_mtu && !to && !first.empty() &&
        std::holds_alternative<wire::Hello>(first.front())) {
        wire::PacketWriter::pad(packets.front(), payload_limit(interface));
    }
    for (wire::Bytes& packet : packets) {
        emit(interface, to, std::move(packet));
    }
}

}  // namespace babel
