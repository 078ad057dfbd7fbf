// Draining, and restarting gracefully. See "Maintenance" in docs/protocol.md.
#include "babel/router.hpp"

namespace babel {
namespace {

using Kind = Snapshot::Announced::Kind;

/// Section 3.7.3's three minutes, or four of the longest update intervals.
constexpr Duration longest_source_life = 4 * Duration(Centiseconds(0xFFFF));

}  // namespace

void Router::set_drained(bool drained, Time now) {
    if (std::exchange(drained_, drained) != drained) {
        for (Interface& interface : interfaces_) {
            interface.schedule.add_hello(now);
        }
    }
}

void Router::pause(Duration absence, Time now) {
    absence_ = std::min<Duration>(announced(absence), longest_absence);
    pause_by_ = now;
    for (Interface& interface : interfaces_) {
        if (interface.up) {
            interface.schedule.announce_absence(absence_, now);
            pause_by_ = std::max(pause_by_, now + interface.schedule.update_interval());
        }
    }
}

bool Router::is_paused() const {
    const auto has_more_to_say = [](const Interface& interface) {
        return interface.up &&
               (interface.schedule.has_extras_due() || interface.outbox.has_transfers());
    };
    return absence_ > Duration{} &&
           (advanced_at_ >= pause_by_ ||
            (backlog_.empty() &&
             std::none_of(interfaces_.begin(), interfaces_.end(), has_more_to_say)));
}

void Router::handle(Neighbour& from, const wire::Pause& pause, Time now) {
    if (from.is_usable()) {
        const Time end = now + std::min<Duration>(pause.absence, longest_absence);
        from.pause_until(end);
        holds_.no_expiry_before = std::max(holds_.no_expiry_before, end);
    }
}

Snapshot Router::snapshot(Time now) const {
    Snapshot saved{settings_.id, settings_.seqno, now,
                   absence_,     drained_,        std::max(earlier_life_ends_, now)};
    std::map<NeighbourId, std::uint32_t> positions;
    for (const Interface& interface : interfaces_) {
        if (!interface.up) {
            continue;
        }
        Snapshot::Link& link = saved.links.emplace_back(Snapshot::Link{
            .name = interface.name,
            .address = interface.link.link_local,
            .hello_seqno = interface.schedule.seqno(),
            .serial = interface.feed.serial,
            .fixed_costs = {interface.fixed_costs.begin(), interface.fixed_costs.end()}});
        for (const Neighbour& neighbour : interface.neighbours) {
            if (neighbour.is_usable() && (!starting_ || neighbour.knows_we_started)) {
                positions.emplace(neighbour.ref.id, positions.size());
                link.neighbours.push_back(neighbour.record(now));
            }
        }
    }
    for (const Destination& destination : table_) {
        const Advert& told = destination.triggered;
        const Route* route = destination.selected();
        if (route != nullptr && positions.contains(route->from.id)) {
            saved.prefixes.push_back({destination.key, Kind::learnt, route->router_id, route->seqno,
                                      route->metric, positions[route->from.id],
                                      next_hops_[route->next_hop], route->advertised,
                                      route->interval});
        } else if (told.metric.is_finite() || destination.hold_until != never) {
            saved.prefixes.push_back({destination.key, told.learnt_on ? Kind::lost : Kind::local,
                                      told.router_id, told.seqno, told.metric});
        }
        for (const Source& source : destination.sources) {
            saved.sources.emplace_back(destination.key, source);
        }
    }
    return saved;
}

void Router::resume(const Snapshot& saved, Time now) {
    starting_ = false;
    starting_until_ = never;
    earlier_life_ends_ = Time::min();
    // What we announced before the restart and no longer do still comes back from neighbours.
    withdrawals_end_ = now + 16 * base_;
    settings_.seqno = saved.seqno;
    drained_ = saved.drained;

    std::vector<std::optional<NeighbourRef>> neighbours;
    for (const Snapshot::Link& link : saved.links) {
        resume_link(link, now - saved.taken, neighbours, now);
    }
    earlier_life_ends_ = std::min(saved.earlier_life_ends, now + longest_source_life);
    for (const auto& [key, source] : saved.sources) {
        Destination& destination = table_[key];
        if (destination.source(source.router_id) == nullptr) {
            destination.sources.push_back(source).expiry =
                std::min(source.expiry, Source::round_up(now + longest_source_life));
            ++source_count_;
        }
    }
    for (const Snapshot::Announced& prefix : saved.prefixes) {
        const bool known = prefix.kind == Kind::learnt && prefix.neighbour < neighbours.size();
        resume_prefix(prefix, known ? neighbours[prefix.neighbour] : std::nullopt, now);
    }
    for (Destination& destination : table_) {
        reconsider(destination, now);
    }
    routes_moved_ = true;
    next_sweep_ = now + base_ / 8;
}

/// Adds to `neighbours` where each of the link's now is, unless the interface has changed.
void Router::resume_link(const Snapshot::Link& link, Duration away,
                         std::vector<std::optional<NeighbourRef>>& neighbours, Time now) {
    const auto interface =
        std::find_if(interfaces_.begin(), interfaces_.end(), [&](const Interface& other) {
            return other.up && other.name == link.name && other.link.link_local == link.address;
        });
    if (interface == interfaces_.end()) {
        neighbours.resize(neighbours.size() + link.neighbours.size());
        return;
    }
    restart_schedule(*interface, link.hello_seqno, now);
    interface->next_greeting = never;
    interface->greetings_sent = 1;
    // The gap makes the neighbours ask for our whole state.
    interface->feed.serial = link.serial.next();
    for (const auto& [address, cost] : link.fixed_costs) {
        set_cost(interface->id, address, cost, now);
    }
    for (const Neighbour::Record& record : link.neighbours) {
        Neighbour* neighbour = neighbour_at(*interface, record.address, now);
        neighbours.push_back(neighbour != nullptr ? std::optional(neighbour->ref) : std::nullopt);
        if (neighbour != nullptr) {
            neighbour->resume(record, away, interface->settings, now);
            update_link(*neighbour, now);
        }
    }
}

void Router::resume_prefix(const Snapshot::Announced& prefix, std::optional<NeighbourRef> from,
                           Time now) {
    Destination& destination = table_[prefix.key];
    // It counts as announced, so that it is retracted and held unless it is still good.
    destination.triggered = {prefix.router_id, prefix.seqno,
                             std::min(prefix.metric, Metric{0xFFFE})};
    if (prefix.kind != Kind::local) {
        destination.triggered.learnt_on = from ? from->interface : no_interface;
    }
    if (!from || !destination.routes.empty() || prefix.router_id == settings_.id) {
        return;
    }
    const Neighbour& neighbour = *find(*from);
    Route route{.from = *from,
                .router_id = prefix.router_id,
                .next_hop = next_hops_.add(prefix.next_hop),
                .seqno = prefix.seqno,
                .advertised = prefix.advertised,
                .surcharge = input_surcharge(prefix.key, prefix.router_id, neighbour),
                .interval = prefix.interval,
                // It may have been retracted unheard, so it gets less than a new one's time.
                .expiry = now + Duration(prefix.interval) * 5 / 2};
    route.installable = is_installable(prefix.key, route);
    destination.set_metric(destination.routes.push_back(route), neighbour.cost(), smoothing(), now);
    destination.selected_id = from->id;
    ++route_count_;
}

}  // namespace babel
