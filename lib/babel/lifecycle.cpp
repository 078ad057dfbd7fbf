#include "babel/lifecycle.hpp"

namespace babel {
namespace {

constexpr int max_retractions = 5;

}  // namespace

void Lifecycle::interface_added(InterfaceId id) {
    retractions_.resize(std::max(retractions_.size(), index_of(id) + 1));
    retractions_of(id) = {};
}

void Lifecycle::interface_up(const Interface& interface, Time now) {
    Retractions& retractions = retractions_of(interface.id);
    if (starting_) {
        const Time until = now + interface.base() * 3 / 2;
        starting_until_ = starting_until_ == never ? until : std::max(starting_until_, until);
        old_routes_expire_ =
            std::max(old_routes_expire_, now + interface.schedule.update_interval() * 7 / 2);
        retractions.sent = 0;
    }
    retractions.next = retractions.sent == 0 ? now : never;
}

void Lifecycle::neighbour_added(Interface& interface, Neighbour& neighbour, Time now) const {
    if (!starting_) {
        // It may have missed our retraction, and any packet of ours would revive the routes of our
        // previous run. A Hello leaves first, and shows the restart.
        interface.greet(now);
    }
    neighbour.blocked_until = old_routes_expire_;
}

bool Lifecycle::acknowledge(Neighbour& from, std::uint16_t opaque, Time now) const {
    if (opaque != opaque_) {
        return false;
    }
    from.acknowledged_start = true;
    return std::exchange(from.blocked_until, Time::min()) > now;
}

void Lifecycle::retract_old_routes(Interface& interface, const Recipient& to,
                                   Transmitter& transmitter, const Context& context) const {
    const Centiseconds interval = announced(interface.schedule.update_interval());
    transmitter.send_by(interface, to, wire::RetractAll{context.self.id(), interval}, context.now);
    if (to || !interface.is_crowded()) {
        transmitter.send_by(interface, to, wire::AckRequest{opaque_, prompt_answer}, context.now);
    }
    for (Neighbour& neighbour : interface.neighbours) {
        neighbour.start_multicast_at =
            std::min(neighbour.start_multicast_at, to ? never : context.now);
    }
}

void Lifecycle::retract_again(Interface& interface, const Neighbour& neighbour,
                              Transmitter& transmitter, const Context& context) const {
    retract_old_routes(interface, neighbour.address, transmitter, context);
    // A multicast would take our present routes from any neighbour that uses them.
    if (interface.usable_count() == 0 && neighbour.status() == LinkStatus::blocked) {
        retract_old_routes(interface, {}, transmitter, context);
    }
}

void Lifecycle::note_ihu(const Interface& interface, Neighbour& from, Time now) {
    // Under ETX, and on a suspect link, IHUs stay finite long after the last packet was heard.
    if (!interface.settings.link_quality && from.txcost().value < suspect_jump &&
        from.start_multicast_at <= now - stock_timeout(interface.settings)) {
        from.acknowledged_start = true;
        from.blocked_until = Time::min();
    }
}

void Lifecycle::retract_if_due(Interface& interface, Transmitter& transmitter,
                               const Context& context) {
    Retractions& retractions = retractions_of(interface.id);
    if (context.now < retractions.next) {
        return;
    }
    retract_old_routes(interface, {}, transmitter, context);
    for (const Neighbour& neighbour : interface.neighbours) {
        // Where multicast is dead, our answers to its probes keep our old routes in use.
        if (!neighbour.acknowledged_start) {
            retract_old_routes(interface, neighbour.address, transmitter, context);
        }
    }
    for (const Address& former : retractions.former_neighbours) {
        if (starting_ && interface.find(former) == nullptr) {
            retract_old_routes(interface, former, transmitter, context);
        }
    }
    interface.greet(context.now);
    const bool again = ++retractions.sent < max_retractions && starting_;
    retractions.next = again ? context.now + interface.base() / 4 : never;
}

bool Lifecycle::finish_starting(Links& links, Time now) {
    // A second copy is for the neighbours on a segment that we have not heard yet.
    const auto has_acknowledged = [&](const Interface& interface) {
        return retractions_of(interface.id).sent >= 2 && !interface.neighbours.empty() &&
               std::ranges::all_of(interface.neighbours, &Neighbour::acknowledged_start);
    };
    const std::span<Interface> interfaces = links.interfaces();
    if (!starting_ ||
        (now < starting_until_ &&
         (interfaces.empty() || !std::ranges::all_of(interfaces, has_acknowledged)))) {
        return false;
    }
    for (Interface& interface : interfaces) {
        if (Retractions& retractions = retractions_of(interface.id); retractions.sent > 0) {
            retractions.next = never;
        }
        for (Neighbour& neighbour : interface.neighbours) {
            if (!neighbour.acknowledged_start) {
                neighbour.blocked_until = old_routes_expire_;
            }
        }
    }
    // A neighbour that we have not reached keeps its suspect link to us for under eight intervals.
    distrust_until_ = now >= starting_until_ ? now + 8 * links.base() : Time::min();
    starting_ = false;
    starting_until_ = never;
    return true;
}

Time Lifecycle::deadline() const {
    Time earliest = starting_until_;
    for (const Retractions& retractions : retractions_) {
        earliest = std::min(earliest, retractions.next);
    }
    return earliest;
}

void Lifecycle::pause(Duration absence, Links& links, Time now) {
    absence_ = std::min<Duration>(announced(absence), longest_absence);
    pause_by_ = now;
    for (Interface& interface : links.interfaces()) {
        if (interface.up) {
            interface.schedule.announce_absence(absence_, now);
            pause_by_ = std::max(pause_by_, now + interface.schedule.update_interval());
        }
    }
}

void Lifecycle::resume(Time old_routes_expire) {
    distrust_until_ = Time::min();
    starting_ = false;
    starting_until_ = never;
    old_routes_expire_ = old_routes_expire;
}

}  // namespace babel
