// Confirming a failure by probes, and waking the dead router's other neighbours.
// See "Fast repair" in docs/protocol.md.
#include "babel/load/branches.hpp"
#include "babel/router.hpp"

namespace babel {
namespace {

constexpr std::uint8_t wake_hop_count = 64;
/// At most this many suspects are passed on within half a base interval.
constexpr std::size_t max_recent_wakes = 16;

}  // namespace

void Router::note_sign_of_life(Neighbour& from, Time now) {
    Interface& interface = interface_at(from.ref.interface);
    using Relief = FailureDetector::Relief;
    const Relief relief = from.detector.on_packet(interface.settings, now);
    if (relief == Relief::false_alarm) {
        ++interface.counters.false_alarms;
        // This is the third Hello in a row that only unicast has made up for.
        if (from.hellos().missed() == 2 && !from.detector.hello_loss().is_lossy()) {
            report(NeighbourEvent::Kind::multicast_silent, from);
        }
    } else if (relief != Relief::none) {
        interface.counters.false_downs += relief == Relief::false_down ? 1 : 0;
        update_link(from, now);
    }
}

void Router::send_probe(Neighbour& neighbour, Time now) {
    Interface& interface = interface_at(neighbour.ref.interface);
    ++interface.counters.probes_sent;
    interface.outbox.parcel_for(neighbour.address, now)
        .once.emplace_back(
            wire::AckRequest{interface.outbox.new_timed_opaque(now), Centiseconds(1)});
}

void Router::poll_detector(Neighbour& neighbour, Time now) {
    Interface& interface = interface_at(neighbour.ref.interface);
    const FailureDetector::Step step = neighbour.detector.poll(interface.settings, now);
    if (step.probe) {
        send_probe(neighbour, now);
    }
    if (step.insist && neighbour.router_id && neighbour.peer.can(wire::can_wake)) {
        // Unicast needs neighbour discovery at both ends, which one lost packet holds up for a
        // second.
        send_wake(interface, {*neighbour.router_id, settings_.id, 1}, now);
    }
    if (step.wake && neighbour.router_id && role_of(interface) != LinkRole::stub) {
        pass_on({*neighbour.router_id, settings_.id, wake_hop_count}, neighbour, now);
    }
    if (step.died) {
        update_link(neighbour, now);
    }
}

void Router::handle(Neighbour& from, const wire::Wake& wake, Time now) {
    const bool about_us = wake.suspect == settings_.id;
    if (about_us && from.router_id == wake.witness) {
        Interface& interface = interface_at(from.ref.interface);
        interface.outbox.parcel_for({}, now).once.emplace_back(ihu_for(interface, from));
        return;
    }
    // If we are the suspect, it is our link to the witness that may have failed.
    const RouterId doubted = about_us ? wake.witness : wake.suspect;
    for (Interface& interface : interfaces_) {
        for (Neighbour& neighbour : interface.neighbours) {
            if (interface.settings.fast_repair && neighbour.is_usable() &&
                neighbour.router_id == doubted && now >= neighbour.next_wake &&
                neighbour.detector.doubt(FailureDetector::Cause::woken, now)) {
                neighbour.next_wake = now + interface.base() / 2;
                ++interface.counters.wakes;
            }
        }
    }
    if (!about_us && wake.hop_count > 1) {
        pass_on({wake.suspect, wake.witness, static_cast<std::uint8_t>(wake.hop_count - 1)}, from,
                now);
    }
}

void Router::pass_on(const wire::Wake& wake, const Neighbour& except, Time now) {
    std::erase_if(recent_wakes_, [&](const auto& recent) { return recent.second <= now; });
    if (recent_wakes_.size() >= max_recent_wakes ||
        !recent_wakes_.try_emplace(wake.suspect, now + base_ / 2).second) {
        return;
    }
    const auto listens = [&](const Neighbour& neighbour) {
        return neighbour.ref != except.ref && neighbour.peer.can(wire::can_wake);
    };
    for (Interface& interface : interfaces_) {
        if (interface.any_usable(listens) && role_of(interface) != LinkRole::stub) {
            send_wake(interface, wake, now);
        }
    }
}

void Router::send_wake(Interface& interface, const wire::Wake& wake, Time now) {
    for (wire::Extension& container : wire::pack({wake}, capabilities(), interface.feed.serial)) {
        interface.outbox.parcel_for({}, now).once.emplace_back(std::move(container));
    }
}

}  // namespace babel
