// Turning parcels into paced bursts, and repeating what is urgent.
#include "babel/link/datagrams.hpp"
#include "babel/send/packets.hpp"
#include "babel/send/transmitter.hpp"
#include "babel/wire/writer.hpp"

namespace babel {
namespace {

using namespace std::chrono_literals;

/// Section 3.7.2.
constexpr int max_copies = 5;
/// About as many packets as a burst of updates has.
constexpr std::size_t repeats_in_a_burst = 12;
constexpr Centiseconds ack_interval{4};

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
    const bool asked =
        interface.settings.fast_repair && count > 0 && (to || !interface.is_crowded());
    return asked ? std::optional(longest + ack_interval) : std::nullopt;
}

/// However slow or silent a neighbour is, the table must leave within an update interval.
Duration longest_ack_wait(const Interface& interface, const Rib& rib) {
    const auto bursts = static_cast<Duration::rep>(rib.table().size() / Pacer::burst_size + 1);
    return interface.schedule.update_interval() * 3 / 2 / bursts;
}

}  // namespace

/// Moves a burst's worth from `parcel` to `burst`, and returns its updates.
std::vector<wire::Update> Transmitter::take_burst(const Interface& interface, const Recipient& to,
                                                  Parcel& parcel, Parcel& burst, Rib& rib,
                                                  const Context& context) {
    const bool split_horizon = interface.settings.split_horizon && !to;
    note_drift(rib);
    std::vector<wire::Update> updates;
    updates.reserve(std::min<std::size_t>(parcel.dump_left, Pacer::burst_size));
    const auto add = [&](Destination& destination) {
        if (!rib.is_backlogged(destination.slot)) {
            rib.add_update(updates, interface, destination, split_horizon, context);
            if (!to) {
                outbox_of(interface).drifted().erase(destination.slot);
            }
        } else {
            // The kernel does not yet do what this update would say.
            post(interface, to, Urgency::routine, context).updates.insert(destination.slot);
        }
    };
    const auto room = [&] { return Pacer::burst_size - updates.size() - burst.requests.size(); };

    burst.repeats = parcel.repeats.take(repeats_in_a_burst);
    burst.updates = parcel.updates.take(room());
    for (const Slot slot : burst.updates.list()) {
        if (Destination* destination = rib.at(slot)) {
            add(*destination);
        }
    }
    burst.unknown = take_front(parcel.unknown, room());
    for (const RouteKey& key : burst.unknown) {
        Destination nothing{key};
        Destination* found = rib.find(key);
        add(found != nullptr ? *found : nothing);
    }
    burst.requests = take_front(parcel.requests, room());
    std::size_t looked_at = 0;
    for (; parcel.dump_left > 0 && room() > 0 && looked_at < updates_in_a_pass; ++looked_at) {
        --parcel.dump_left;
        const Slot slot = parcel.dump_next < rib.table().end_slot() ? parcel.dump_next : 0;
        parcel.dump_next = slot + 1;
        if (Destination* destination = rib.at(slot);
            destination != nullptr && rib.is_dumped(*destination, interface, split_horizon) &&
            (burst.updates.empty() || !burst.updates.contains(slot))) {
            add(*destination);
        }
    }
    updates_in_pass_ += std::max(looked_at, Pacer::burst_size - room());
    return updates;
}

void Transmitter::ask_to_acknowledge(const Interface& interface, const Recipient& to,
                                     wire::Bytes& packet, Centiseconds interval, Awaited& awaited) {
    const std::uint16_t opaque = outbox_of(interface).new_opaque();
    wire::PacketWriter::append_to(packet, {opaque, interval});
    for (const Neighbour& neighbour : interface.neighbours) {
        if (hears(neighbour, to)) {
            awaited.emplace_back(neighbour.ref.id, opaque);
        }
    }
}

void Transmitter::send_parcel(Interface& interface, const Recipient& to, Parcel parcel, Rib& rib,
                              const Context& context) {
    if (parcel.needs_pacing()) {
        Transfer& transfer = outbox_of(interface).transfer_to(to);
        const bool second_dump = parcel.dump_left > 0 && !transfer.parcels.empty();
        if (transfer.pacer.opens_at() <= context.now && updates_in_pass_ < updates_in_a_pass &&
            !second_dump) {
            send_burst(interface, to, std::move(parcel), rib, context);
            return;
        }
    }
    Parcel unpaced{.leading = std::exchange(parcel.leading, {}),
                   .statements = std::exchange(parcel.statements, {})};
    if (parcel.needs_pacing()) {
        refused_.requests +=
            outbox_of(interface).transfer_to(to).add(std::move(parcel), request_limit_);
    }
    emit_all(interface, to, unpaced.leading, write(interface, to, unpaced, {}, context.now),
             context);
}

void Transmitter::send_bursts(Links& links, Rib& rib, const Context& context) {
    const std::span<Interface> interfaces = links.interfaces();
    // Each pass starts with the interface that the last had no room for.
    for (std::size_t step = 0; step < interfaces.size() && updates_in_pass_ < updates_in_a_pass;
         ++step) {
        Interface& interface = interfaces[next_interface_++ % interfaces.size()];
        for (const Recipient& to : outbox_of(interface).ready_transfers(context.now)) {
            Transfer& transfer = outbox_of(interface).transfer_to(to);
            while (!transfer.parcels.empty() && transfer.pacer.opens_at() <= context.now &&
                   updates_in_pass_ < updates_in_a_pass) {
                // In turn, so that no stream of urgent updates holds up a full one.
                const auto next =
                    transfer.parcels.begin() +
                    static_cast<std::ptrdiff_t>(transfer.turn++ % transfer.parcels.size());
                Parcel parcel = std::move(*next);
                transfer.parcels.erase(next);
                send_burst(interface, to, std::move(parcel), rib, context);
            }
        }
    }
    updates_in_pass_ = 0;
}

void Transmitter::send_acknowledged(Interface& interface, const std::vector<wire::Update>& updates,
                                    Awaited& awaited, const Context& context) {
    Parcel parcel;
    std::vector<wire::Bytes> packets = write(interface, {}, parcel, updates, context.now);
    for (wire::Bytes& packet : packets) {
        ask_to_acknowledge(interface, {}, packet, prompt_answer, awaited);
    }
    emit_all(interface, {}, {}, std::move(packets), context);
}

void Transmitter::send_burst(Interface& interface, const Recipient& to, Parcel parcel, Rib& rib,
                             const Context& context) {
    Unconfirmed sent{to,
                     {.leading = std::exchange(parcel.leading, {}),
                      .statements = std::exchange(parcel.statements, {}),
                      .urgent = parcel.urgent,
                      .copies_sent = parcel.copies_sent + 1}};
    Parcel& burst = sent.parcel;
    std::vector<wire::Update> updates = take_burst(interface, to, parcel, burst, rib, context);
    const bool repeatable = burst.urgent && burst.needs_pacing();
    // Requests have their own repeats, which will do on a crowded link.
    const std::optional<Duration> ack_wait =
        repeatable && (burst.has_routes() || !interface.is_crowded())
            ? time_to_acknowledge(interface, to)
            : std::nullopt;
    Transfer& transfer = outbox_of(interface).transfer_to(to);
    refused_.requests += transfer.add(std::move(parcel), request_limit_);
    burst.ends_whole = !to && !outbox_of(interface).owes_routes();
    std::vector<wire::Bytes> packets = write(interface, to, burst, std::move(updates), context.now);
    const std::vector<wire::Tlv> leading = std::exchange(burst.leading, {});

    std::size_t bytes = 0;
    for (const wire::Bytes& packet : packets) {
        bytes += packet.size();
    }
    const bool marked =
        !packets.empty() &&
        transfer.pacer.count(packets.size(), bytes, !transfer.parcels.empty(), context.now);
    for (wire::Bytes& packet : packets) {
        if (marked && &packet == &packets.back()) {
            Awaited awaited;
            ask_to_acknowledge(interface, to, packet, prompt_answer, awaited);
            sent.awaited.insert(sent.awaited.end(), ack_wait ? awaited.begin() : awaited.end(),
                                awaited.end());
            transfer.pacer.mark(std::move(awaited), longest_ack_wait(interface, rib), context.now);
        } else if (ack_wait) {
            ask_to_acknowledge(interface, to, packet, ack_interval, sent.awaited);
        }
    }
    emit_all(interface, to, leading, std::move(packets), context);

    if (!sent.awaited.empty()) {
        burst.due = context.now + ack_wait.value_or(Duration{}) * burst.copies_sent;
    } else if (!ack_wait && repeatable && burst.has_routes() &&
               burst.copies_sent < interface.unacknowledged_copies()) {
        burst.requests.clear();
        burst.due = context.now + std::min<Duration>(interface.base() / 10, 100ms);
    } else {
        return;
    }
    outbox_of(interface).await(std::move(sent));
}

void Transmitter::resend_overdue(Interface& interface, Rib& rib, const Context& context) {
    for (Unconfirmed& overdue : outbox_of(interface).take_overdue(context.now)) {
        bool wanted = overdue.awaited.empty();
        for (const auto& [id, opaque] : overdue.awaited) {
            if (Neighbour* silent = interface.find(id); silent != nullptr && silent->is_usable()) {
                silent->detector.start_round(FailureDetector::Cause::no_acknowledgment,
                                             context.now);
                interface.stir();
                // Requests have their own repeats.
                wanted |= !silent->detector.is_suspect() || overdue.parcel.has_routes();
            }
        }
        if (wanted && overdue.parcel.copies_sent < max_copies) {
            send_parcel(interface, overdue.to, std::move(overdue.parcel), rib, context);
        }
    }
}

}  // namespace babel
