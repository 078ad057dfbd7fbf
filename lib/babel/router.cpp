// The Router's entry points, and its start and end.
#include "babel/router.hpp"

#include <type_traits>

#include "babel/wire/reader.hpp"

namespace babel {
namespace {

using namespace std::chrono_literals;

/// Waking this late means that we were not running, rather than that the timer is coarse.
constexpr Duration stall_threshold = 15ms;
constexpr int max_greetings = 5;

/// The wire counts in centiseconds, and a cost must be positive.
InterfaceSettings normalised(InterfaceSettings settings) {
    settings.hello_interval = announced(settings.hello_interval);
    settings.update_interval =
        announced(settings.update_interval.value_or(4 * settings.hello_interval));
    settings.rxcost = std::max(settings.rxcost, Metric{1});
    return settings;
}

template <class Wanted>
bool holds(const std::vector<wire::Tlv>& tlvs) {
    return std::any_of(tlvs.begin(), tlvs.end(),
                       [](const wire::Tlv& tlv) { return std::holds_alternative<Wanted>(tlv); });
}

}  // namespace

Router::Router(const RouterSettings& settings, Time now)
    : settings_(settings),
      random_(settings.seed ^ static_cast<std::uint64_t>(now.time_since_epoch().count())),
      deadline_(now),
      greeting_opaque_(random_.next16()),
      exchange_(settings.id) {}

InterfaceId Router::add_interface(std::string name, const InterfaceSettings& settings) {
    auto place = std::find_if(interfaces_.begin(), interfaces_.end(),
                              [](const Interface& interface) { return interface.removed; });
    const auto id = static_cast<InterfaceId>(place - interfaces_.begin());
    if (place == interfaces_.end()) {
        place = interfaces_.emplace(place);
    }
    *place = {id, std::move(name), normalised(settings)};
    update_base();
    return id;
}

std::vector<Datagram> Router::remove_interface(InterfaceId id, Time now) {
    Interface& interface = interface_at(id);
    std::vector<Datagram> others = std::exchange(output_.datagrams, {});
    if (interface.up) {
        say_farewell(interface, now);
    }
    interface_down(id, now);
    for (const Neighbour& neighbour : interface.neighbours) {
        exchange_.forget(neighbour.ref.id);
    }
    removed_counters_ += interface.counters;
    interface = {.id = id, .removed = true};
    update_base();
    review_soon(now);
    const auto is_its = [&](const auto& item) { return item.interface == id; };
    std::erase_if(others, is_its);
    std::erase_if(output_.events, is_its);
    return std::exchange(output_.datagrams, std::move(others));
}

void Router::update_base() {
    Duration shortest = Duration::max();
    for (const Interface& interface : interfaces_) {
        shortest = interface.removed ? shortest : std::min(shortest, interface.base());
    }
    base_ = shortest == Duration::max() ? base_ : shortest;
}

void Router::restart_schedule(Interface& interface, Seqno seqno, Time now) {
    const Duration period = interface.settings.update_interval.value_or(4 * interface.base());
    interface.schedule =
        Schedule(interface.base(), period, seqno, period - random_.up_to(period - 1us), now);
    interface.schedule.add_hello(now);
    review_soon(now);
}

void Router::configure_interface(InterfaceId id, const InterfaceSettings& settings, Time now) {
    Interface& interface = interface_at(id);
    const InterfaceSettings before = std::exchange(interface.settings, normalised(settings));
    update_base();
    if (!interface.up) {
        return;
    }
    if (before.hello_interval != interface.base() ||
        before.update_interval != interface.settings.update_interval) {
        restart_schedule(interface, interface.schedule.seqno(), now);
        interface.schedule.add_dump(now);
    }
    if (before.ipv4_via_ipv6 != settings.ipv4_via_ipv6 && !interface.link.ipv4) {
        announce_ipv4_again(interface, now);
    }
    for (Neighbour& neighbour : interface.neighbours) {
        update_link(neighbour, now);
    }
    review_soon(now);
    retune_soon(now);
}

void Router::announce_ipv4_again(Interface& interface, Time now) {
    for (const auto& [key, destination] : table_) {
        if (key.destination.is_ipv4() && is_visible(key, destination.triggered, interface)) {
            post(interface, {}, Haste::urgent, now).updates.insert(key);
        }
    }
}

void Router::interface_up(InterfaceId id, const LinkState& link, Time now) {
    Interface& interface = interface_at(id);
    if (interface.up && interface.link.link_local == link.link_local) {
        if (std::exchange(interface.link, link).ipv4 != link.ipv4) {
            announce_ipv4_again(interface, now);
        }
        return;
    }
    interface_down(id, now);
    interface.up = true;
    interface.link = link;
    interface.outbox = Outbox(static_cast<std::uint16_t>(greeting_opaque_ + 1));
    interface.feed = {.serial = {random_.next16()}, .next_refresh = now};
    // A fresh seqno makes the neighbours start over with us, as we do with them.
    restart_schedule(interface, {random_.next16()}, now);
    if (starting_) {
        const Time until = now + interface.base() * 3 / 2;
        starting_until_ = starting_until_ == never ? until : std::max(starting_until_, until);
        earlier_life_ends_ =
            std::max(earlier_life_ends_, now + interface.schedule.update_interval() * 7 / 2);
        interface.greetings_sent = 0;
    }
    interface.next_greeting = interface.greetings_sent == 0 ? now : never;
}

void Router::interface_down(InterfaceId id, Time now) {
    Interface& interface = interface_at(id);
    if (!std::exchange(interface.up, false)) {
        return;
    }
    for (Neighbour& neighbour : interface.neighbours) {
        reset_neighbour(neighbour, DownReason::interface_down, now);
    }
    interface.outbox = Outbox();
    interface.feed = {};
}

void Router::announce(const RouteKey& key, Metric metric, Time now) {
    if (!metric.is_finite()) {
        withdraw(key, now);
    } else if (!key.destination.is_martian() && !key.source.is_martian()) {
        Entry& entry = *table_.try_emplace(key).first;
        entry.second.local = metric;
        routes_moved_ = true;
        reconsider(entry, now);
    }
}

void Router::withdraw(const RouteKey& key, Time now) {
    if (const auto found = table_.find(key); found != table_.end() && found->second.local) {
        found->second.local.reset();
        routes_moved_ = true;
        reconsider(*found, now);
        next_sweep_ = std::min(next_sweep_, now + base_);
    }
}

bool Router::authenticate(Interface& interface, const Address& source, const Recipient& to,
                          std::span<const std::uint8_t> payload, Time now) {
    using Verdict = Authenticator::Verdict;
    if (interface.settings.keys.empty()) {
        return true;
    }
    Authenticator::Result result = interface.authenticator.check(
        payload, interface.settings.keys, {source, to.value_or(settings_.group), settings_.port},
        random_, now);
    if (!result.reply.empty()) {
        emit(interface, source, std::move(result.reply));
    }
    if (result.verdict == Verdict::introduced) {
        // It has probably dropped our Hellos so far, as we have its.
        interface.schedule.add_hello(now + random_.jitter(interface.base() / 8));
    } else if (result.verdict != Verdict::accepted) {
        ++(result.verdict == Verdict::stale ? interface.counters.stale_packets
                                            : interface.counters.unauthenticated_packets);
        return interface.settings.accept_bad_signatures;
    }
    return true;
}

void Router::receive(InterfaceId id, const Address& source, std::span<const std::uint8_t> payload,
                     Time now, const Recipient& to) {
    Interface& interface = interface_at(id);
    if (!interface.up || source == interface.link.link_local) {
        return;
    }
    ++interface.counters.packets_received;
    if (source.is_link_local() && !authenticate(interface, source, to, payload, now)) {
        return;
    }
    const std::optional<wire::Packet> packet =
        source.is_link_local() ? wire::read_packet(payload, source) : std::nullopt;
    if (!packet) {
        ++interface.counters.malformed_packets;
        return;
    }
    interface.counters.malformed_tlvs += packet->malformed_tlvs;
    Neighbour* from = packet->tlvs.empty() ? nullptr : neighbour_at(interface, source, now);
    if (from == nullptr) {
        return;
    }
    measure_delay(*from, packet->tlvs, now);
    for (const wire::Tlv& tlv : packet->tlvs) {
        std::visit(
            [&](const auto& value) {
                if constexpr (std::is_same_v<decltype(value), const wire::Hello&>) {
                    handle(*from, value, holds<wire::Extension>(packet->tlvs), now);
                } else {
                    handle(*from, value, now);
                }
            },
            tlv);
    }
    note_sign_of_life(*from, now);
}

void Router::retract_earlier_life(Interface& interface, const Recipient& to, Time now) {
    Parcel& parcel = interface.outbox.parcel_for(to, now);
    parcel.once.emplace_back(
        wire::RetractAll{settings_.id, announced(interface.schedule.update_interval())});
    parcel.once.emplace_back(wire::AckRequest{greeting_opaque_, Centiseconds(2)});
}

void Router::greet(Interface& interface, Time now) {
    retract_earlier_life(interface, {}, now);
    for (const Neighbour& neighbour : interface.neighbours) {
        // Where multicast is dead, our answers to its probes keep our old routes in use.
        if (!neighbour.knows_we_started) {
            retract_earlier_life(interface, neighbour.address, now);
        }
    }
    interface.schedule.add_hello(now);
    const bool again = ++interface.greetings_sent < max_greetings && starting_;
    interface.next_greeting = again ? now + interface.base() / 4 : never;
}

void Router::finish_starting(Time now) {
    // A second copy is for the neighbours on a segment that we have not heard yet.
    const auto is_informed = [](const Interface& interface) {
        return interface.greetings_sent >= 2 && !interface.neighbours.empty() &&
               interface.count_neighbours([](const Neighbour& n) { return !n.knows_we_started; }) ==
                   0;
    };
    if (now < starting_until_ &&
        (interfaces_.empty() ||
         !std::all_of(interfaces_.begin(), interfaces_.end(), is_informed))) {
        return;
    }
    for (Interface& interface : interfaces_) {
        if (interface.greetings_sent > 0) {
            interface.next_greeting = never;
        }
        for (Neighbour& neighbour : interface.neighbours) {
            if (!neighbour.knows_we_started) {
                neighbour.held_until = earlier_life_ends_;
                update_link(neighbour, now);
            }
        }
    }
    starting_ = false;
    starting_until_ = never;
    for (Entry& entry : table_) {
        reconsider(entry, now);
    }
}

Output Router::advance(Time now) {
    const bool stalled = deadline_ < now - stall_threshold;
    for (Interface& interface : interfaces_) {
        run_neighbour_timers(interface, stalled, now);
    }
    if (starting_) {
        finish_starting(now);
    }
    run_route_timers(now);
    collect_route_changes();
    run_load_timers(now);
    for (Interface& interface : interfaces_) {
        if (interface.up) {
            if (interface.next_greeting <= now) {
                greet(interface, now);
            }
            flush(interface, now);
        }
    }
    advanced_at_ = now;
    deadline_ = std::max(earliest_deadline(), now);
    return std::exchange(output_, {});
}

Time Router::earliest_deadline() const {
    Time earliest = std::min({starting_until_, next_sweep_, next_review_, next_retune_,
                              island_.deadline(), exchange_.table().next_expiry(),
                              revisits_.empty() ? never : revisits_.begin()->first});
    for (const Interface& interface : interfaces_) {
        for (const Neighbour& neighbour : interface.neighbours) {
            earliest = std::min(earliest, neighbour.deadline(interface.settings));
        }
        if (interface.up) {
            earliest = std::min({earliest, interface.next_greeting, interface.schedule.deadline(),
                                 interface.outbox.deadline(), interface.feed.deadline()});
        }
    }
    return earliest;
}

Time Router::next_deadline() const {
    return deadline_;
}

void Router::say_farewell(Interface& interface, Time now) {
    // The IHU spares the neighbours from finding out by probes. Nobody is left to resend.
    Parcel farewell;
    farewell.once = {
        wire::RetractAll{settings_.id, announced(interface.schedule.update_interval())},
        wire::Ihu{{}, Metric::infinity(), announced(interface.schedule.ihu_interval())}};
    for (int copy = 0; copy < (interface.settings.link_quality ? 3 : 2); ++copy) {
        send_to_all(interface, farewell, false, now);
    }
}

Output Router::shut_down(Time now) {
    for (auto& [key, destination] : table_) {
        if (destination.installed.kind != Forwarding::Kind::none) {
            output_.routes.push_back({key, std::exchange(destination.installed, {}), {}});
        }
    }
    table_.clear();
    for (Interface& interface : interfaces_) {
        if (std::exchange(interface.up, false)) {
            say_farewell(interface, now);
        }
    }
    return std::exchange(output_, {});
}

RouterId Router::id() const {
    return settings_.id;
}

Seqno Router::seqno() const {
    return settings_.seqno;
}

}  // namespace babel
