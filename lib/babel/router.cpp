// The Router's entry points.
#include "babel/router.hpp"

#include <type_traits>

#include "babel/wire/reader.hpp"

namespace babel {
namespace {

using namespace std::chrono_literals;

/// Waking this late means that we were not running, rather than that the timer is coarse.
constexpr Duration stall_threshold = 15ms;
/// Deferred acknowledgments beyond these are dropped.
constexpr std::size_t max_deferred_acks = 4096;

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
      table_(settings.seed),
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
    if (absence_ > Duration{}) {
        interface.schedule.announce_absence(absence_, now);
    }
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
    for (const Destination& destination : table_) {
        const RouteKey& key = destination.key;
        if (key.destination.is_ipv4() && is_visible(key, destination.triggered, interface)) {
            post(interface, {}, Haste::urgent, now).updates.insert(destination.slot);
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
        Destination& destination = table_[key];
        local_count_ += std::exchange(destination.local, metric) ? 0 : 1;
        routes_moved_ = true;
        reconsider(destination, now);
    }
}

void Router::withdraw(const RouteKey& key, Time now) {
    if (Destination* found = table_.find(key); found != nullptr && found->local) {
        found->local.reset();
        --local_count_;
        withdrawals_end_ = now + 16 * base_;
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
                } else if constexpr (!std::is_same_v<decltype(value), const wire::AckRequest&>) {
                    handle(*from, value, now);
                }
            },
            tlv);
    }
    answer_ack_requests(*from, packet->tlvs, now);
    note_sign_of_life(*from, now);
}

/// An acknowledgment says that the kernel has followed the packet's updates, so it may have to
/// wait for the backlog. A probe's cannot.
void Router::answer_ack_requests(Neighbour& from, const std::vector<wire::Tlv>& tlvs, Time now) {
    const bool waits =
        !backlog_.empty() && (holds<wire::Update>(tlvs) || holds<wire::RetractAll>(tlvs));
    for (const wire::Tlv& tlv : tlvs) {
        const auto* request = std::get_if<wire::AckRequest>(&tlv);
        if (request == nullptr) {
            continue;
        }
        if (!from.acknowledgments.allows(limits_.replies, now) ||
            (waits && deferred_acks_.size() >= max_deferred_acks)) {
            ++refused_.replies;
        } else if (waits) {
            deferred_acks_.emplace_back(from.ref, request->opaque);
        } else {
            handle(from, *request, now);
        }
    }
}

void Router::note_deafness(Time now) {
    for (Interface& interface : interfaces_) {
        for (Neighbour& neighbour : interface.neighbours) {
            neighbour.pardon(now);
        }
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
    if (doubt_.next_check <= now) {
        check_seqno(now);
    }
    run_route_timers(now);
    release_holds(now);
    work_off_backlog(now);
    collect_route_changes();
    run_load_timers(now);
    send_what_is_due(now);
    prefixes_in_pass_ = updates_in_pass_ = 0;
    advanced_at_ = now;
    // Work that is left goes on at once, when the shell has looked for news.
    deadline_ = std::max(backlog_.empty() ? earliest_deadline() : now, now + 1us);
    return std::exchange(output_, {});
}

Time Router::earliest_deadline() const {
    Time earliest =
        std::min({starting_until_, next_sweep_, next_review_, next_retune_, holds_.due,
                  doubt_.next_check, island_.deadline(), exchange_.table().next_expiry(),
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

RouterId Router::id() const {
    return settings_.id;
}

Seqno Router::seqno() const {
    return settings_.seqno;
}

}  // namespace babel
