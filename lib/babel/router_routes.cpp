// Acquiring, selecting, announcing and expiring routes (RFC 8966, sections 3.5 to 3.7).
#include <cstdlib>

#include "babel/router.hpp"

namespace babel {
namespace {

/// An update with this interval is not repeated, so its route does not expire (section 4.6.9).
constexpr Centiseconds no_repeat{0xFFFF};

/// Beyond so many routes about to expire, a neighbour is asked for its whole table.
constexpr int max_reminders = 64;

Time hold_end(Centiseconds interval, Time now) {
    return interval == no_repeat ? never : now + Duration(interval) * 7 / 2;
}

/// Half of a wired hop, or an eighth of a smaller metric.
bool differs_significantly(Metric before, Metric after) {
    return std::abs(before.value - after.value) > std::min(before.value / 8, 47);
}

}  // namespace

/// Whether a new route is taken. Prefixes that have lost theirs take room for a while too.
bool Router::admits(const RouteKey& key) {
    if (key.destination.is_martian() || key.source.is_martian()) {
        return false;
    }
    const bool room =
        route_count_ < limits_.routes && table_.size() - local_count_ < 2 * limits_.routes;
    refused_.routes += room ? 0 : 1;
    return room;
}

void Router::handle(Neighbour& from, const wire::Update& update, Time now) {
    // Our own routes come back to us where there is no split horizon. They are of no use.
    const bool echo = update.metric.is_finite() && update.router_id == settings_.id;
    Destination* known = table_.find(update.key);
    if (!update.metric.is_finite()) {
        notice_rejection(from, update, now);
    } else if (echo) {
        inspect_echo(from, known, now);
        routes_moved_ |= estimating_ && from.echoes_until <= now;
        from.echoes_until = hold_end(update.interval, now);
    }
    const Metric surcharge = input_surcharge(update.key, update.router_id, from);
    const bool finite = update.metric.is_finite() && !echo && surcharge.is_finite();
    Route* route = known != nullptr ? known->route_from(from.ref.id) : nullptr;
    if (!finite && (route == nullptr || !route->advertised.is_finite())) {
        return;
    }
    if (route == nullptr && !admits(update.key)) {
        return;
    }
    Destination& destination = known != nullptr ? *known : table_[update.key];
    if (route == nullptr) {
        route = &destination.routes.push_back(Route{from.ref});
        ++route_count_;
    }

    const bool same_path =
        finite && route->router_id == update.router_id && route->advertised == update.metric;
    if (finite) {
        if (update.metric == Metric{} && !from.router_id) {
            from.router_id = update.router_id;
        }
        // Section 3.5.3 lets us go on forwarding while we ask for a seqno that makes it feasible.
        if (destination.selected_id == from.ref.id && route->router_id == update.router_id &&
            !destination.is_feasible(update.router_id, update.seqno, update.metric)) {
            route->outdated = true;
            reconsider(destination, now);
            return;
        }
        route->interval = update.interval;
        route->expiry = hold_end(update.interval, now);
        route->reminders = 0;
        next_sweep_ = std::min(next_sweep_, route->expiry - Duration(update.interval));
        const bool same = same_path && route->seqno == update.seqno &&
                          next_hops_[route->next_hop] == update.next_hop;
        route->outdated = false;
        if (same) {
            if (destination.asking) {
                reconsider(destination, now);
            }
            return;
        }
        route->router_id = update.router_id;
        route->seqno = update.seqno;
        route->next_hop = next_hops_.add(update.next_hop.value_or(from.address));
        route->surcharge = surcharge;
        route->installable = is_installable(update.key, *route);
    } else if (route->expiry == never) {
        route->expiry = now + base_;
        next_sweep_ = std::min(next_sweep_, route->expiry);
    }
    routes_moved_ |= finite != route->advertised.is_finite() ||
                     ((estimating_ || settings_.measure == Measure::betweenness) && !same_path);
    route->advertised = finite ? update.metric : Metric::infinity();
    destination.set_metric(*route, from.cost(), smoothing(), now);
    // What the neighbour did with an earlier request rested on the route that it had then.
    // A seqno that merely falls short is a reason to repeat our own requests, but not another's.
    for (PendingRequest& request : requests_of(destination)) {
        if (!same_path || request.resend_at != never) {
            std::erase(request.asked, from.ref.id);
        }
    }
    reconsider(destination, now);
}

void Router::handle(Neighbour& from, const wire::RetractAll& /*retraction*/, Time now) {
    drop_routes(from, now);
}

void Router::reprice_routes(const Neighbour& neighbour, Time now) {
    routes_moved_ = true;
    for (Destination& destination : table_) {
        if (Route* route = destination.route_from(neighbour.ref.id)) {
            destination.set_metric(*route, neighbour.cost(), smoothing(), now);
            reconsider(destination, now);
        }
    }
}

void Router::drop_routes(const Neighbour& neighbour, Time now) {
    routes_moved_ = true;
    for (Destination& destination : table_) {
        if (destination.routes.erase_if(
                [&](const Route& route) { return route.from == neighbour.ref; }) > 0) {
            --route_count_;
            reconsider(destination, now);
            next_sweep_ = std::min(next_sweep_, now + base_);
        }
    }
}

Advert Router::advert_for(const Destination& destination) const {
    if (destination.local && !starting_ &&
        (!destination.selected_id || *destination.local <= policy_.duplicate_yields_to)) {
        return {settings_.id, settings_.seqno, *destination.local};
    }
    if (const Route* route = destination.selected()) {
        return {route->router_id, route->seqno, route->metric, route->from.interface};
    }
    Advert retraction = destination.triggered;
    retraction.metric = Metric::infinity();
    if (!is_valid(retraction.router_id)) {
        retraction.router_id = settings_.id;
    }
    return retraction;
}

bool Router::is_visible(const RouteKey& key, const Advert& advert,
                        const Interface& interface) const {
    return advert.metric.is_finite() &&
           !(interface.settings.split_horizon && advert.learnt_on == interface.id) &&
           output_surcharge(key, advert.router_id, interface).is_finite();
}

void Router::reconsider(Destination& destination, Time now) {
    if (starting_) {
        return;
    }
    if (prefixes_in_pass_ >= prefixes_in_a_pass) {
        backlog_.insert(destination.slot);
        return;
    }
    ++prefixes_in_pass_;
    backlog_.erase(destination.slot);
    const OptionalId<NeighbourId> before = destination.selected_id;
    if (destination.select(smoothing(), policy_.duplicate_below, now)) {
        // On a common grid, so that a prefix is in the queue only once.
        const Duration step = base_ / 4;
        revisits_.emplace(now - now.time_since_epoch() % step + step, destination.slot);
    }
    routes_moved_ |= destination.selected_id != before;
    trigger_updates(destination, now);
    if (forwarding_for(destination) != installed(destination)) {
        rerouted_.push_back(destination.slot);
    }
    follow_up_requests(destination, now);
}

void Router::work_off_backlog(Time now) {
    if (!unasked_.empty() && request_count_ < limits_.requests) {
        backlog_.insert(unasked_.take(limits_.requests - request_count_));
    }
    // However many fresh changes there are, the backlog gets a share.
    prefixes_in_pass_ = std::min(prefixes_in_pass_, prefixes_in_a_pass * 3 / 4);
    for (const Slot slot : backlog_.take(prefixes_in_a_pass - prefixes_in_pass_).list()) {
        if (Destination* destination = table_.at(slot)) {
            reconsider(*destination, now);
        }
    }
    if (!backlog_.empty()) {
        return;
    }
    for (const auto& [to, opaque] : std::exchange(deferred_acks_, {})) {
        if (const Neighbour* neighbour = find(to);
            neighbour != nullptr && interface_at(to.interface).up) {
            interface_at(to.interface)
                .outbox.parcel_for(neighbour->address, now)
                .once.emplace_back(wire::Ack{opaque});
        }
    }
}

void Router::trigger_updates(Destination& destination, Time now) {
    const RouteKey& key = destination.key;
    const Advert before = destination.triggered;
    const Advert after = advert_for(destination);
    const bool finite = after.metric.is_finite();
    const bool new_origin = before.router_id != after.router_id;
    const bool significant = differs_significantly(before.metric, after.metric);
    if (finite == before.metric.is_finite() &&
        (!finite || (!new_origin && !significant && before.learnt_on == after.learnt_on))) {
        return;
    }

    Duration longest_interval{};
    for (Interface& interface : interfaces_) {
        const bool was_visible = is_visible(key, before, interface);
        const bool visible = is_visible(key, after, interface);
        longest_interval = std::max(longest_interval, interface.schedule.update_interval());
        if (!interface.up || interface.neighbours.empty() ||
            (was_visible == visible && !(visible && (new_origin || significant)))) {
            continue;
        }
        // Split horizon hides the route from our new next hop. It gets one retraction, in no
        // hurry, so that it does not keep what we said before.
        const bool urgent = !finite || new_origin || (visible && !was_visible);
        Parcel& parcel = post(interface, {}, urgent ? Haste::urgent : Haste::routine, now);
        parcel.updates.insert(destination.slot);
    }
    destination.triggered = after;
    if (finite && before.metric.is_finite() && !new_origin && !significant) {
        destination.triggered.metric = before.metric;
    }
    routes_moved_ |= new_origin || finite != before.metric.is_finite();

    if (finite) {
        end_hold(destination);
    } else {
        begin_hold(destination, longest_interval, now);
    }
    if (!finite && before.learnt_on) {
        request_from_stock_neighbours(destination, before.router_id, now);
    }
}

/// Runs one prefix's long timers, and returns when the next is due.
Time Router::age(Destination& destination, std::map<NeighbourId, int>& reminders, Time now) {
    // A source entry that goes can make a route feasible.
    const std::uint32_t collected =
        destination.sources.erase_if([&](const Source& source) { return source.expiry <= now; });
    source_count_ -= collected;
    bool changed = collected > 0;
    route_count_ -= destination.routes.erase_if(
        [&](const Route& route) { return route.expiry <= now && !route.advertised.is_finite(); });
    if (destination.hold_until <= now) {
        end_hold(destination);
        changed = true;
    }
    Time next = destination.hold_until;
    for (Route& route : destination.routes) {
        if (route.expiry <= now) {
            route.advertised = route.metric = Metric::infinity();
            route.expiry = hold_end(route.interval, now);
            routes_moved_ = changed = true;
        } else if (route.refresh() <= now) {
            // Section 3.8.2.3.
            const int count =
                destination.selected_id == route.from.id ? ++reminders[route.from.id] : 0;
            if (count > 0 && count <= max_reminders + 1) {
                send_request(route.from,
                             count <= max_reminders ? wire::RouteRequest{destination.key}
                                                    : wire::RouteRequest{},
                             now);
            }
            while (route.refresh() <= now) {
                ++route.reminders;
            }
        }
        next = std::min({next, route.expiry, route.refresh()});
    }
    for (const Source& source : destination.sources) {
        next = std::min<Time>(next, source.expiry);
    }
    if (changed) {
        reconsider(destination, now);
    }
    return next;
}

void Router::run_route_timers(Time now) {
    while (!revisits_.empty() && revisits_.begin()->first <= now) {
        const Slot slot = revisits_.extract(revisits_.begin()).value().second;
        if (Destination* found = table_.at(slot)) {
            reconsider(*found, now);
        }
    }
    if (now < next_sweep_) {
        return;
    }
    next_sweep_ = never;
    Time next = never;
    std::map<NeighbourId, int> reminders;
    for (Destination& destination : table_) {
        next = std::min(next, age(destination, reminders, now));
        if (destination.is_empty() && !destination.triggered.metric.is_finite()) {
            table_.erase(destination);
        } else if (destination.routes.empty() && destination.sources.empty() &&
                   !destination.local) {
            next = std::min(next, now + base_);
        }
    }
    table_.shrink();
    next_sweep_ = std::max(std::min(next, next_sweep_), now + base_ / 8);
}

void Router::collect_route_changes() {
    for (const Slot slot : rerouted_) {
        Destination* destination = table_.at(slot);
        if (destination == nullptr || backlog_.contains(slot)) {
            continue;
        }
        if (const Forwarding wanted = forwarding_for(*destination);
            wanted != installed(*destination)) {
            output_.routes.push_back({destination->key, installed(*destination), wanted});
            destination->installed = forwardings_.add(wanted);
        }
    }
    rerouted_.clear();
    if (next_hops_.size() + forwardings_.size() > pool_limit_) {
        renew_pools();
    }
}

/// Drops the values that nothing uses. The limit keeps these walks rare.
void Router::renew_pools() {
    const Pool<Address> next_hops = std::exchange(next_hops_, {});
    const Pool<Forwarding> forwardings = std::exchange(forwardings_, {});
    for (Destination& destination : table_) {
        destination.installed = forwardings_.add(forwardings[destination.installed]);
        for (Route& route : destination.routes) {
            route.next_hop = next_hops_.add(next_hops[route.next_hop]);
        }
    }
    pool_limit_ = 2 * (next_hops_.size() + forwardings_.size()) + table_.size() / 32;
}

}  // namespace babel
