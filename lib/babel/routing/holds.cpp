#include "babel/routing/holds.hpp"

namespace babel {
namespace {

using namespace std::chrono_literals;

/// Half a burst, since rounds are not paced with the rest.
constexpr std::size_t round_size = Pacer::burst_size / 2;

/// It runs, but acknowledges nothing. Either it has heard three retractions by now, or it is giving
/// the link up.
bool is_mute(const Neighbour& neighbour, const Interface& interface, Time asked, Time now) {
    return interface.settings.fast_repair && now >= asked + stock_timeout(interface.settings) &&
           neighbour.last_hello() > asked + interface.base() &&
           neighbour.last_acknowledgment < asked - interface.base();
}

}  // namespace

void Holds::begin(Destination& destination, Rib& rib, const Links& links, const Context& context) {
    // By then the route has expired at every neighbour.
    destination.hold_until =
        std::max(context.now + links.longest_update_interval() * 7 / 2, no_expiry_before_);
    rib.sweep_by(destination.hold_until);
    // On a crowded link, each would have to acknowledge to each.
    if (destination.triggered.learnt_on &&
        std::ranges::none_of(links.interfaces(), &Interface::is_crowded)) {
        waiting_.insert(destination.slot);
        if (due_ == never) {
            // Most are found again sooner, and a repair has no packets to spare.
            due_ = context.now + std::min<Duration>(context.base / 4, 200ms);
        }
    }
}

void Holds::end(Destination& destination) {
    if (std::exchange(destination.hold_until, never) != never) {
        waiting_.erase(destination.slot);
        in_round_.erase(destination.slot);
    }
}

void Holds::acknowledge(NeighbourRef from, std::uint16_t opaque) {
    if (const auto found = awaited_.find(from.interface); found != awaited_.end()) {
        std::erase(found->second, std::pair(from.id, opaque));
    }
}

std::vector<Destination*> Holds::release(Rib& rib, const Links& links, const Context& context) {
    if (in_round_.empty()) {
        return {};
    }
    for (auto& [id, awaited] : awaited_) {
        const Interface& interface = links.at(id);
        std::erase_if(awaited, [&](const auto& entry) {
            const Neighbour* neighbour = interface.find(entry.first);
            return neighbour == nullptr || !neighbour->is_usable() ||
                   is_mute(*neighbour, interface, round_began_, context.now);
        });
        if (!awaited.empty()) {
            return {};
        }
    }
    std::vector<Destination*> released;
    for (const Slot slot : std::exchange(in_round_, {}).list()) {
        Destination& destination = *rib.at(slot);
        destination.hold_until = std::min(destination.hold_until, no_release_before_);
        if (destination.hold_until <= context.now) {
            end(destination);
            released.push_back(&destination);
        }
        rib.sweep_by(std::min(destination.hold_until, context.now + context.base));
    }
    due_ = waiting_.empty() ? never : context.now;
    return released;
}

void Holds::ask(Rib& rib, Links& links, Transmitter& transmitter, const Context& context) {
    if (context.now < due_) {
        return;
    }
    const bool repeat = !in_round_.empty();
    if (!repeat) {
        in_round_ = waiting_.take(round_size);
        round_began_ = context.now;
    }
    std::map<InterfaceId, Awaited> unanswered = std::exchange(awaited_, {});
    bool asked = false;
    for (Interface& interface : links.interfaces()) {
        if (in_round_.empty() || interface.usable_count() == 0 ||
            (repeat && unanswered[interface.id].empty())) {
            continue;
        }
        retract(interface, rib, transmitter, context);
        asked |= !awaited_[interface.id].empty();
    }
    due_ = in_round_.empty() ? never : asked ? context.now + context.base : context.now;
}

void Holds::retract(Interface& interface, Rib& rib, Transmitter& transmitter,
                    const Context& context) {
    std::vector<wire::Update> updates;
    for (const Slot slot : in_round_.list()) {
        if (Destination& destination = *rib.at(slot);
            rib.is_dumped(destination, interface, false)) {
            rib.add_update(updates, interface, destination, false, context);
        }
    }
    transmitter.send_acknowledged(interface, updates, awaited_[interface.id], context);
}

}  // namespace babel
