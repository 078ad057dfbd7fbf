// What is due on each interface, and to whom it goes (RFC 8966, section 3.1).
#include "babel/router.hpp"

namespace babel {
namespace {

using namespace std::chrono_literals;

/// More than any detour that is worth having, and far from infinity.
constexpr Metric drain_penalty{8192};

bool is_hello(const wire::Tlv& tlv) {
    return std::holds_alternative<wire::Hello>(tlv);
}

bool is_ihu(const wire::Tlv& tlv) {
    return std::holds_alternative<wire::Ihu>(tlv);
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

wire::Ihu Router::ihu_for(const Interface& interface, const Neighbour& neighbour) const {
    Metric rxcost = neighbour.rxcost();
    if (drained_ && rxcost.is_finite()) {
        rxcost = std::min(rxcost + drain_penalty, Metric{0xFFFE});
    }
    return {neighbour.address, rxcost, announced(interface.schedule.ihu_interval())};
}

void Router::send_what_is_due(Time now) {
    for (Interface& interface : interfaces_) {
        if (interface.up) {
            if (interface.next_greeting <= now) {
                greet(interface, now);
            }
            flush(interface, now);
        }
    }
    ask_about_holds(now);
    // Each pass starts with the interface that the last had no room for.
    for (std::size_t step = 0; step < interfaces_.size() && updates_in_pass_ < updates_in_a_pass;
         ++step) {
        send_transfers(interfaces_[next_to_transfer_++ % interfaces_.size()], now);
    }
}

void Router::flush(Interface& interface, Time now) {
    // A retraction goes before the request that follows from it, so multicast before unicast.
    flush_multicast(interface, now);
    for (auto& [address, parcel] : interface.outbox.take_unicast(now)) {
        send(interface, address, std::move(parcel), now);
    }
    resend_overdue(interface, now);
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
    parcel.dump_left = dump ? table_.end_slot() : 0;
    if (hello) {
        // First, since a neighbour that sees us restart in it drops what came before.
        parcel.once.insert(parcel.once.begin(), *hello);
        ++interface.counters.hellos_sent;
    }
    if (stream) {
        std::vector<wire::Item> items = exchange_.take_items(interface, now);
        if (hello && absence_ > Duration{}) {
            items.emplace_back(wire::Pause{announced(absence_)});
        }
        for (wire::Extension& container :
             wire::pack(std::move(items), capabilities(), interface.feed.serial)) {
            parcel.once.emplace_back(std::move(container));
        }
    }
    for (const Neighbour& neighbour : interface.neighbours) {
        if (ihus && neighbour.hellos().ever_heard()) {
            parcel.once.emplace_back(ihu_for(interface, neighbour));
        }
    }
    send_to_all(interface, std::move(parcel), now);
}

void Router::send_to_all(Interface& interface, Parcel parcel, Time now) {
    const InterfaceSettings& settings = interface.settings;
    if (!settings.unicast) {
        add_timestamps(interface, parcel.once, now);
        send(interface, {}, std::move(parcel), now);
        return;
    }
    // Timed IHUs need a Hello beside them, and RFC 6126 has no unicast one.
    const bool ihus_stay = settings.delay.timestamps && settings.rfc6126_compatible;
    Parcel for_group;
    for (wire::Tlv& tlv : std::exchange(parcel.once, {})) {
        (is_hello(tlv) || (ihus_stay && is_ihu(tlv)) ? for_group : parcel)
            .once.push_back(std::move(tlv));
    }
    add_timestamps(interface, for_group.once, now);
    send(interface, {}, std::move(for_group), now);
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
        add_timestamps(interface, copy.once, now);
        send(interface, neighbour.address, std::move(copy), now);
    }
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
