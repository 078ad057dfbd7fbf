// Neighbour acquisition and acknowledgments (RFC 8966, sections 3.3 and 3.4).
#include "babel/router.hpp"

namespace babel {
namespace {

using namespace std::chrono_literals;

bool is_for(const LinkState& link, const wire::Ihu& ihu) {
    return !ihu.address || ihu.address == link.link_local || ihu.address == link.ipv4;
}

}  // namespace

Neighbour* Router::neighbour_at(Interface& interface, const Address& address, Time now) {
    for (Neighbour& neighbour : interface.neighbours) {
        if (neighbour.address == address) {
            return &neighbour;
        }
    }
    if (interface.neighbours.size() >= limits_.neighbours) {
        ++refused_.neighbours;
        return nullptr;
    }
    if (!starting_) {
        // It may have missed our retraction, and any packet of ours would revive the routes of our
        // earlier life. A Hello leaves first, and shows the restart.
        interface.schedule.add_hello(now);
    }
    Neighbour& neighbour = interface.neighbours.emplace_back(
        NeighbourRef{interface.id, NeighbourId{neighbours_seen_++}}, address, now);
    neighbour.held_until = starting_ ? Time::min() : earlier_life_ends_;
    if (const auto fixed = interface.fixed_costs.find(address);
        fixed != interface.fixed_costs.end()) {
        neighbour.fixed_cost = fixed->second;
    }
    return &neighbour;
}

void Router::set_cost(InterfaceId id, const Address& address, std::optional<Metric> cost,
                      Time now) {
    Interface& interface = interface_at(id);
    if (cost) {
        cost = interface.fixed_costs[address] = std::max(*cost, Metric{1});
    } else {
        interface.fixed_costs.erase(address);
    }
    for (Neighbour& neighbour : interface.neighbours) {
        if (neighbour.address == address) {
            neighbour.fixed_cost = cost;
            update_link(neighbour, now);
        }
    }
}

void Router::measure_delay(Neighbour& from, std::span<const wire::Tlv> tlvs, Time now) {
    const Interface& interface = interface_at(from.ref.interface);
    if (!interface.settings.delay.timestamps) {
        return;
    }
    std::optional<wire::Timestamp> timestamp;
    std::optional<wire::Echo> echo;
    for (const wire::Tlv& tlv : tlvs) {
        if (const auto* hello = std::get_if<wire::Hello>(&tlv);
            hello != nullptr && hello->timestamp) {
            timestamp = hello->timestamp;
        } else if (const auto* ihu = std::get_if<wire::Ihu>(&tlv);
                   ihu != nullptr && ihu->echo && is_for(interface.link, *ihu)) {
            echo = ihu->echo;
        }
    }
    if (timestamp) {
        from.delay.receive(*timestamp, echo, interface.settings.delay, now);
    }
}

void Router::handle(Neighbour& from, const wire::Hello& hello, bool upgraded, Time now) {
    Interface& interface = interface_at(from.ref.interface);
    if (from.is_restart(hello)) {
        reset_neighbour(from, DownReason::restarted, now);
    }
    // The newcomer needs two of our Hellos, and the next may be four base intervals away.
    if (!from.hellos().ever_heard() ||
        (!from.is_usable() && !from.txcost().is_finite() && from.hellos().reach() == 0x8000)) {
        interface.schedule.add_hello(now + random_.jitter(interface.base() / 8));
    }
    from.receive(hello, upgraded, interface.settings, now);
    update_link(from, now);
    if (now < from.held_until) {
        retract_earlier_life(interface, from.address, now);
    }
    if (interface.settings.fast_repair && from.is_usable() &&
        from.detector.wants_round_trip(interface.settings, now)) {
        send_probe(from, now);
    }
}

void Router::handle(Neighbour& from, const wire::Ihu& ihu, Time now) {
    if (!is_for(interface_at(from.ref.interface).link, ihu)) {
        return;
    }
    from.receive(ihu, now);
    notice_downgrade(from, ihu, now);
    update_link(from, now);
}

void Router::handle(Neighbour& from, const wire::AckRequest& request, Time now) {
    // A probe is answered at once. Others can wait a little and share a packet.
    const bool is_probe = request.interval <= prompt_answer;
    const Duration delay = is_probe ? 0us : std::min<Duration>(request.interval / 2, 100ms);
    Interface& interface = interface_at(from.ref.interface);
    Parcel& parcel = interface.outbox.parcel_for(from.address, now + delay);
    parcel.once.emplace_back(wire::Ack{request.opaque});
    if (is_probe && from.is_usable()) {
        // The Hello that the neighbour misses may have carried our IHU.
        parcel.once.emplace_back(ihu_for(interface, from));
    }
}

void Router::handle(Neighbour& from, const wire::Ack& ack, Time now) {
    Interface& interface = interface_at(from.ref.interface);
    Outbox& outbox = interface.outbox;
    if (ack.opaque == greeting_opaque_) {
        from.knows_we_started = true;
        if (std::exchange(from.held_until, Time::min()) > now) {
            update_link(from, now);
        }
    }
    outbox.acknowledge(from.ref.id, ack.opaque, now);
    std::erase(interface.awaited_for_holds, std::pair(from.ref.id, ack.opaque));
    if (const std::optional<Time> sent = outbox.take_sending_time(ack.opaque)) {
        from.detector.on_answer(*sent, now);
    }
}

void Router::report(NeighbourEvent::Kind kind, const Neighbour& neighbour) {
    const bool down = kind == NeighbourEvent::Kind::down;
    output_.events.push_back({kind, neighbour.ref.interface, neighbour.address,
                              down ? neighbour.last_down() : DownReason::none});
}

void Router::reset_neighbour(Neighbour& neighbour, DownReason reason, Time now) {
    neighbour.reset(reason);
    update_link(neighbour, now);
    drop_routes(neighbour, now);
}

void Router::update_link(Neighbour& neighbour, Time now) {
    Interface& interface = interface_at(neighbour.ref.interface);
    const Metric rxcost = neighbour.rxcost();
    const Metric cost = neighbour.cost();
    const bool long_gone = neighbour.is_long_gone(interface.settings, now);
    neighbour.update_costs(interface.settings, now);
    if (long_gone && neighbour.is_usable()) {
        // It may have restarted unseen, and would then take our copy of its old routes for good.
        drop_routes(neighbour, now);
    }

    if (interface.up && neighbour.rxcost() != rxcost) {
        const bool urgent = neighbour.rxcost().is_finite() != rxcost.is_finite();
        post(interface, {}, urgent ? Haste::urgent : Haste::routine, now)
            .once.emplace_back(ihu_for(interface, neighbour));
    }
    if (neighbour.cost() == cost) {
        return;
    }
    if (neighbour.is_usable() != cost.is_finite()) {
        report(neighbour.is_usable() ? NeighbourEvent::Kind::up : NeighbourEvent::Kind::down,
               neighbour);
        exchange_.start_over(interface, neighbour, now);
        review_soon(now);
        if (neighbour.is_usable()) {
            check_seqno_soon(now);
        } else {
            holds_.no_release_before =
                std::max(holds_.no_release_before, now + stock_timeout(interface.settings));
        }
    }
    if (!cost.is_finite()) {
        // Updates may have been lost either way while the link was down, and so may our IHU.
        post(interface, neighbour.address, Haste::urgent, now)
            .once.emplace_back(ihu_for(interface, neighbour));
        send_request(neighbour.ref, wire::RouteRequest{}, now);
        interface.schedule.add_dump(now + random_.jitter(interface.base() / 8));
    }
    reprice_routes(neighbour, now);
}

void Router::run_neighbour_timers(Interface& interface, bool stalled, Time now) {
    for (auto neighbour = interface.neighbours.begin(); neighbour != interface.neighbours.end();) {
        if (stalled) {
            neighbour->excuse(now);
        }
        if (neighbour->is_overdue(now)) {
            reset_neighbour(*neighbour, DownReason::restart_overdue, now);
        }
        if (neighbour->expire(now)) {
            update_link(*neighbour, now);
        }
        if (neighbour->is_watched(interface.settings)) {
            poll_detector(*neighbour, now);
        }
        if (neighbour->has_lapsed(interface.settings, now)) {
            reset_neighbour(*neighbour, DownReason::hellos_missed, now);
            report(NeighbourEvent::Kind::forgotten, *neighbour);
            exchange_.forget(neighbour->ref.id);
            neighbour = interface.neighbours.erase(neighbour);
        } else {
            ++neighbour;
        }
    }
}

}  // namespace babel
