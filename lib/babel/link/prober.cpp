#include "babel/link/prober.hpp"

#include "babel/load/branches.hpp"

namespace babel {
namespace {

constexpr std::uint8_t wake_hop_count = 64;
/// At most this many suspects are passed on within half a base interval.
constexpr std::size_t max_recent_wakes = 16;

}  // namespace

bool Prober::hear(Interface& interface, Neighbour& from, const Context& context) {
    using Finding = FailureDetector::Finding;
    const Finding finding = from.detector.on_packet(interface.settings, context.now);
    if (finding == Finding::false_alarm) {
        ++interface.counters.false_alarms;
        // This is the third Hello in a row that only unicast has made up for.
        if (from.hellos().missed() == 2 && !from.detector.hello_loss().is_lossy()) {
            report(NeighbourEvent::Kind::multicast_silent, from, context.output);
        }
    }
    interface.counters.false_downs += finding == Finding::false_down ? 1 : 0;
    return finding == Finding::false_down || finding == Finding::revived;
}

void Prober::time_round_trip(Interface& interface, const Neighbour& neighbour,
                             Transmitter& transmitter, Time now) {
    if (interface.settings.fast_repair && neighbour.is_usable() &&
        neighbour.detector.wants_round_trip(interface.settings, now)) {
        transmitter.probe(interface, neighbour, now);
    }
}

bool Prober::poll(Neighbour& neighbour, Links& links, Transmitter& transmitter,
                  const Context& context) {
    Interface& interface = links.at(neighbour.ref.interface);
    if (!neighbour.is_watched(interface.settings)) {
        return false;
    }
    const FailureDetector::Step step = neighbour.detector.poll(interface.settings, context.now);
    const RouterId self = context.self.id();
    if (step.probe) {
        transmitter.probe(interface, neighbour, context.now);
    }
    if (step.also_multicast && neighbour.router_id && neighbour.peer.can(wire::can_wake)) {
        // Unicast needs neighbour discovery at both ends, which one lost packet holds up for a
        // second.
        send_wake(interface, {*neighbour.router_id, self, 1}, transmitter, context.now);
    }
    if (step.wake && neighbour.router_id && role_of(interface) != LinkRole::stub) {
        pass_on({*neighbour.router_id, self, wake_hop_count}, neighbour, links, transmitter,
                context);
    }
    return step.died;
}

void Prober::receive(const Neighbour& from, const wire::Wake& wake, Links& links,
                     Transmitter& transmitter, const Context& context) {
    const Time now = context.now;
    const bool about_us = wake.suspect == context.self.id();
    if (about_us && from.router_id == wake.witness) {
        transmitter.send_by(links.at(from.ref.interface), {}, links.ihu_for(from), now);
        return;
    }
    // If we are the suspect, it is our link to the witness that may have failed.
    const RouterId doubted = about_us ? wake.witness : wake.suspect;
    for (Interface& interface : links.interfaces()) {
        for (Neighbour& neighbour : interface.neighbours) {
            if (interface.settings.fast_repair && neighbour.is_usable() &&
                neighbour.router_id == doubted && now >= neighbour.next_wake &&
                neighbour.detector.start_round(FailureDetector::Cause::woken, now)) {
                neighbour.next_wake = now + interface.base() / 2;
                ++interface.counters.wakes;
            }
        }
    }
    if (!about_us && wake.hop_count > 1) {
        pass_on({wake.suspect, wake.witness, static_cast<std::uint8_t>(wake.hop_count - 1)}, from,
                links, transmitter, context);
    }
}

void Prober::pass_on(const wire::Wake& wake, const Neighbour& except, Links& links,
                     Transmitter& transmitter, const Context& context) {
    std::erase_if(recent_wakes_, [&](const auto& recent) { return recent.second <= context.now; });
    if (recent_wakes_.size() >= max_recent_wakes ||
        !recent_wakes_.try_emplace(wake.suspect, context.now + context.base / 2).second) {
        return;
    }
    const auto listens = [&](const Neighbour& neighbour) {
        return neighbour.ref != except.ref && neighbour.peer.can(wire::can_wake);
    };
    for (Interface& interface : links.interfaces()) {
        if (interface.any_usable(listens) && role_of(interface) != LinkRole::stub) {
            send_wake(interface, wake, transmitter, context.now);
        }
    }
}

void Prober::send_wake(Interface& interface, const wire::Wake& wake, Transmitter& transmitter,
                       Time now) const {
    for (wire::Extension& container : wire::pack({wake}, capabilities_, interface.feed.serial)) {
        transmitter.send_by(interface, {}, std::move(container), now);
    }
}

Time Prober::deadline(const Links& links) {
    Time earliest = never;
    for (const Interface& interface : links.interfaces()) {
        for (const Neighbour& neighbour : interface.neighbours) {
            if (neighbour.is_watched(interface.settings)) {
                earliest = std::min(earliest, neighbour.detector.deadline());
            }
        }
    }
    return earliest;
}

}  // namespace babel
