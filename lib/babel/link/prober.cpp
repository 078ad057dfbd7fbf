#include "babel/link/prober.hpp"

#include <algorithm>
#include <cmath>

#include "babel/load/branches.hpp"

namespace babel {
namespace {

constexpr std::uint8_t wake_hop_count = 64;

/// How many of its Hellos must be late before a neighbour is probed. All who share a link have one
/// budget for the rounds that lost Hellos cause, and each spends its part where the load is.
unsigned patience_with(const Interface& interface, const Neighbour& neighbour) {
    // A round must start before the ordinary timers run out.
    const Duration longest = (interface.settings.link_quality ? 4 : 2) * interface.base();
    const auto most = static_cast<unsigned>(
        std::max<Duration::rep>(longest / std::max(neighbour.hellos().interval(), Duration(1)), 1));
    if (!has_way_round(interface)) {
        return most;
    }
    const auto others = static_cast<double>(std::max<std::size_t>(interface.usable_count(), 1));
    const double share = std::max(neighbour.peer.share.value_or(1 / others), 1 / others / 16);
    // The others' records tell of the same channel, and one alone is short.
    double total = 0;
    for (const Neighbour& other : interface.neighbours) {
        total += other.is_usable() ? other.detector.hello_loss().usual() : 0;
    }
    const double loss = std::max(neighbour.detector.hello_loss().usual(), total / others);
    unsigned hellos = 1;
    while (hellos < most && std::pow(loss, hellos) > 2 * share / (others + 1)) {
        ++hellos;
    }
    return hellos;
}

}  // namespace

bool Prober::note_sign_of_life(Interface& interface, Neighbour& from, const Context& context) {
    using Finding = FailureDetector::Finding;
    const Finding finding = from.detector.on_sign_of_life(interface.settings, context.now);
    interface.counters.false_alarms += finding == Finding::false_alarm ? 1 : 0;
    interface.counters.false_downs += finding == Finding::suspicion && from.is_usable() ? 1 : 0;
    return finding == Finding::suspicion;
}

void Prober::test(Interface& interface, Neighbour& neighbour, Transmitter& transmitter,
                  const Context& context) {
    if (!interface.settings.fast_repair || !neighbour.is_usable()) {
        return;
    }
    neighbour.detector.set_patience(patience_with(interface, neighbour));
    if (interface.is_crowded() && !neighbour.detector.round_trip().mean()) {
        const auto time_of = [](const Neighbour& other) {
            return other.detector.round_trip().mean();
        };
        neighbour.detector.assume(
            std::ranges::max_element(interface.neighbours, {}, time_of)->detector.round_trip());
    }
    const bool answered = neighbour.detector.answers_probes();
    // An upgraded neighbour's answer has an IHU.
    const bool lacks_ihu = neighbour.is_upgraded() && neighbour.is_ihu_running_out(context.now);
    if ((lacks_ihu || context.now >= interface.next_test) &&
        neighbour.detector.take_test_probe(interface.settings, lacks_ihu, context.now)) {
        interface.next_test =
            interface.is_crowded() ? context.now + 4 * interface.base() : Time::min();
        transmitter.probe(interface, neighbour, context.now);
    }
    if (answered && !neighbour.detector.answers_probes()) {
        report(NeighbourEvent::Kind::unicast_silent, neighbour, context.output);
    }
}

void Prober::check_multicast(Interface& interface, Neighbour& from, Transmitter& transmitter,
                             const Context& context) const {
    // An answer to a probe makes up for the third or fourth Hello in a row.
    if (from.detector.is_probing() && !from.detector.is_suspect() &&
        from.hellos().missed() / 2 == 1 && !from.detector.hello_loss().is_lossy()) {
        report(NeighbourEvent::Kind::multicast_silent, from, context.output);
    }
    if (!from.take_unicast_request(interface.settings, context.now)) {
        return;
    }
    report(NeighbourEvent::Kind::multicast_lost, from, context.output);
    // Our own multicast may be lost as well, and the request with it.
    serve_by_unicast(interface, from, context.now);
    send_item(interface, wire::UnicastRequest{from.address.low_bits()}, transmitter, context.now);
}

void Prober::serve_by_unicast(Interface& interface, Neighbour& neighbour, Time now) {
    if (neighbour.serve_by_unicast(interface.settings, now)) {
        interface.schedule.add_hello(now);
        interface.schedule.add_dump(now);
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
        context.output.inquiries.push_back(
            {interface.id, neighbour.address, step.ask_kernel, interface.neighbours.size() == 1});
    }
    if (step.also_multicast && neighbour.router_id && neighbour.peer.can(wire::can_wake)) {
        // Unicast needs neighbour discovery at both ends, which one lost packet holds up for a
        // second.
        send_item(interface, wire::Wake{*neighbour.router_id, self, 1}, transmitter, context.now);
    }
    if (step.wake && neighbour.router_id && role_of(interface) != LinkRole::stub &&
        is_news(*neighbour.router_id, neighbour, context)) {
        pass_on({*neighbour.router_id, self, wake_hop_count}, neighbour, links, transmitter,
                context);
    }
    return step.became_suspect;
}

void Prober::receive(Neighbour& from, const wire::Wake& wake, Links& links,
                     Transmitter& transmitter, const Context& context) {
    const Time now = context.now;
    const bool about_us = wake.suspect == context.self.id();
    if (!from.is_usable()) {
        return;
    }
    if (about_us && from.router_id == wake.witness) {
        if (links.may_reply(from.allowed.answers, now)) {
            transmitter.send_by(links.at(from.ref.interface), {}, links.ihu_for(from), now);
        }
        return;
    }
    if (Interface& heard_on = links.at(from.ref.interface); from.router_id == wake.witness) {
        for (Neighbour& neighbour : heard_on.neighbours) {
            if (neighbour.router_id == wake.suspect) {
                neighbour.detector.note_witness();
            }
        }
        if (wake.hop_count == 1 && heard_on.is_crowded()) {
            // It is meant for the suspect, whose answer all will hear.
            return;
        }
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
                interface.stir();
            }
        }
    }
    if (!about_us && wake.hop_count > 1 && is_news(wake.suspect, from, context)) {
        pass_on({wake.suspect, wake.witness, static_cast<std::uint8_t>(wake.hop_count - 1)}, from,
                links, transmitter, context);
    }
}

/// Whether a Wake for `suspect` is to be passed on, at the expense of the neighbour that caused it.
bool Prober::is_news(RouterId suspect, Neighbour& cause, const Context& context) {
    std::erase_if(recent_wakes_, [&](const auto& recent) { return recent.second <= context.now; });
    if (recent_wakes_.contains(suspect) ||
        !cause.allowed.wakes.tolerates(Allowances::wakes_in_two_intervals, context.now,
                                       2 * context.base)) {
        return false;
    }
    recent_wakes_[suspect] = context.now + context.base / 2;
    return true;
}

void Prober::pass_on(const wire::Wake& wake, const Neighbour& except, Links& links,
                     Transmitter& transmitter, const Context& context) const {
    const auto listens = [&](const Neighbour& neighbour) {
        return neighbour.ref != except.ref && neighbour.peer.can(wire::can_wake);
    };
    for (Interface& interface : links.interfaces()) {
        const bool all_have_it = interface.is_crowded() && interface.id == except.ref.interface &&
                                 except.router_id != wake.suspect;
        if (interface.any_usable(listens) && role_of(interface) != LinkRole::stub && !all_have_it) {
            send_item(interface, wake, transmitter, context.now);
        }
    }
}

void Prober::send_item(Interface& interface, const wire::Item& item, Transmitter& transmitter,
                       Time now) const {
    for (wire::Extension& container :
         wire::pack({item}, interface.capabilities(capabilities_), interface.feed.serial)) {
        transmitter.send_by(interface, {}, std::move(container), now);
    }
}

Time Prober::deadline(const Interface& interface) {
    Time earliest = never;
    for (const Neighbour& neighbour : interface.neighbours) {
        if (neighbour.is_watched(interface.settings)) {
            earliest = std::min(earliest, neighbour.detector.deadline(interface.settings));
        }
    }
    return earliest;
}

}  // namespace babel
