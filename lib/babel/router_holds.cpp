// Letting a lost prefix fall through to a shorter one (RFC 8966, section 3.5.4).
#include "babel/router.hpp"

namespace babel {
namespace {

using namespace std::chrono_literals;

/// Half a burst, since rounds are not paced with the rest.
constexpr std::size_t round_size = Pacer::burst_size / 2;

}  // namespace

void Router::begin_hold(Destination& destination, Duration longest_interval, Time now) {
    // By then the route has expired at every neighbour.
    destination.hold_until = std::max(now + longest_interval * 7 / 2, holds_.no_expiry_before);
    next_sweep_ = std::min(next_sweep_, destination.hold_until);
    if (destination.triggered.learnt_on) {
        holds_.waiting.insert(destination.slot);
        if (holds_.due == never) {
            // Most are found again sooner, and a repair has no packets to spare.
            holds_.due = now + std::min<Duration>(base_ / 4, 200ms);
        }
    }
}

void Router::end_hold(Destination& destination) {
    if (std::exchange(destination.hold_until, never) != never) {
        holds_.waiting.erase(destination.slot);
        holds_.in_round.erase(destination.slot);
    }
}

void Router::release_holds(Time now) {
    if (holds_.in_round.empty()) {
        return;
    }
    for (Interface& interface : interfaces_) {
        std::erase_if(interface.awaited_for_holds, [&](const auto& entry) {
            const Neighbour* neighbour = interface.find(entry.first);
            return neighbour == nullptr || !neighbour->is_usable();
        });
        if (!interface.awaited_for_holds.empty()) {
            return;
        }
    }
    for (const Slot slot : std::exchange(holds_.in_round, {}).list()) {
        Destination& destination = *table_.at(slot);
        destination.hold_until = std::min(destination.hold_until, holds_.no_release_before);
        if (destination.hold_until <= now) {
            end_hold(destination);
            reconsider(destination, now);
        }
        next_sweep_ = std::min({next_sweep_, destination.hold_until, now + base_});
    }
    holds_.due = holds_.waiting.empty() ? never : now;
}

void Router::ask_about_holds(Time now) {
    if (now < holds_.due) {
        return;
    }
    const bool repeat = !holds_.in_round.empty();
    if (!repeat) {
        holds_.in_round = holds_.waiting.take(round_size);
    }
    bool asked = false;
    for (Interface& interface : interfaces_) {
        const bool unanswered = !std::exchange(interface.awaited_for_holds, {}).empty();
        if ((repeat && !unanswered) || holds_.in_round.empty() || interface.usable_count() == 0) {
            continue;
        }
        if (!interface.settings.unicast) {
            retract_held(interface, {}, now);
        }
        for (const Neighbour& neighbour : interface.neighbours) {
            if (interface.settings.unicast && neighbour.is_usable()) {
                retract_held(interface, neighbour.address, now);
            }
        }
        asked |= !interface.awaited_for_holds.empty();
    }
    holds_.due = holds_.in_round.empty() ? never : asked ? now + base_ : now;
}

void Router::retract_held(Interface& interface, const Recipient& to, Time now) {
    std::vector<wire::Update> updates;
    for (const Slot slot : holds_.in_round.list()) {
        Destination& destination = *table_.at(slot);
        if (output_surcharge(destination.key, destination.triggered.router_id, interface)
                .is_finite() &&
            (!destination.key.destination.is_ipv4() || interface.ipv4_next_hop())) {
            add_update(updates, interface, destination, false, now);
        }
    }
    for (wire::Bytes& packet : write_packets(interface, {}, updates, {}, true)) {
        ask_to_acknowledge(interface, to, packet, prompt_answer, interface.awaited_for_holds);
        emit(interface, to, std::move(packet));
    }
}

}  // namespace babel
