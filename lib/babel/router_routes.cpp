// Acquiring, selecting, announcing and expiring routes (RFC 8966, sections 3.5 to 3.7).
#include <cstdlib>

#include "babel/router.hpp"

namespace babel {
namespace {

/// An update with this interval is not repeated, so its route does not expire (section 4.6.9).
constexpr Centiseconds no_repeat{0xFFFF};

Time hold_end(Centiseconds interval, Time now) {
    return interval == no_repeat ? never : now + Duration(interval) * 7 / 2;
}

/// Half of a wired hop, or an eighth of a smaller metric.
bool differs_significantly(Metric before, Metric after) {
    return std::abs(before.value - after.value) > std::min(before.value / 8, 47);
}

}  // namespace

void Router::handle(Neighbour& from, const wire::Update& update, Time now) {
    // Our own routes come back to us where there is no split horizon. They are of no use.
    const bool echo = update.metric.is_finite() && update.router_id == settings_.id;
    if (echo) {
        routes_moved_ |= estimating_ && from.echoes_until <= now;
        from.echoes_until = hold_end(update.interval, now);
    }
    const Metric surcharge = input_surcharge(update.key, update.router_id, from);
    const bool finite = update.metric.is_finite() && !echo && surcharge.is_finite();
    auto position = table_.find(update.key);
    if (position == table_.end()) {
        if (!finite || update.key.destination.is_martian() || update.key.source.is_martian()) {
            return;
        }
        position = table_.try_emplace(update.key).first;
    }
    // Full updates come mostly in the table's order.
    prefetch_after(table_, position);
    Destination& destination = position->second;
    Route* route = destination.route_from(from.ref.id);
    if (!finite && (route == nullptr || !route->advertised.is_finite())) {
        return;
    }
    if (route == nullptr) {
        route = &destination.routes.emplace_back(Route{from.ref});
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
            reconsider(*position, now);
            return;
        }
        route->interval = update.interval;
        route->expiry = hold_end(update.interval, now);
        route->refresh = route->expiry == never ? never : route->expiry - update.interval;
        next_sweep_ = std::min(next_sweep_, route->refresh);
        const bool same =
            same_path && route->seqno == update.seqno && route->next_hop == update.next_hop;
        route->outdated = false;
        if (same) {
            if (destination.asking) {
                reconsider(*position, now);
            }
            return;
        }
        route->router_id = update.router_id;
        route->seqno = update.seqno;
        route->next_hop = update.next_hop.value_or(from.address);
        route->surcharge = surcharge;
        route->installable = is_installable(update.key, *route);
    } else if (route->expiry == never) {
        route->expiry = now + base_;
        next_sweep_ = std::min(next_sweep_, route->expiry);
    }
    routes_moved_ |= finite != route->advertised.is_finite() || (estimating_ && !same_path);
    route->advertised = finite ? update.metric : Metric::infinity();
    destination.set_metric(*route, from.cost(), smoothing(), now);
    // What the neighbour did with an earlier request rested on the route that it had then.
    // A seqno that merely falls short is a reason to repeat our own requests, but not another's.
    for (PendingRequest& request : destination.requests) {
        if (!same_path || request.resend_at != never) {
            std::erase(request.asked, from.ref.id);
        }
    }
    reconsider(*position, now);
}

void Router::handle(Neighbour& from, const wire::RetractAll& /*retraction*/, Time now) {
    drop_routes(from, now);
}

void Router::reprice_routes(const Neighbour& neighbour, Time now) {
    routes_moved_ = true;
    for (Entry& entry : table_) {
        if (Route* route = entry.second.route_from(neighbour.ref.id)) {
            entry.second.set_metric(*route, neighbour.cost(), smoothing(), now);
            reconsider(entry, now);
        }
    }
}

void Router::drop_routes(const Neighbour& neighbour, Time now) {
    routes_moved_ = true;
    for (Entry& entry : table_) {
        if (std::erase_if(entry.second.routes,
                          [&](const Route& route) { return route.from == neighbour.ref; }) > 0) {
            reconsider(entry, now);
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

void Router::reconsider(Entry& entry, Time now) {
    if (starting_) {
        return;
    }
    auto& [key, destination] = entry;
    const std::optional<NeighbourId> before = destination.selected_id;
    if (destination.select(smoothing(), policy_.duplicate_below, now)) {
        // On a common grid, so that a prefix is in the queue only once.
        const Duration step = base_ / 4;
        revisits_.emplace(now - now.time_since_epoch() % step + step, key);
    }
    routes_moved_ |= destination.selected_id != before;
    trigger_updates(entry, now);
    if (forwarding_for(destination) != destination.installed) {
        rerouted_.push_back(key);
    }
    follow_up_requests(entry, now);
}

void Router::trigger_updates(Entry& entry, Time now) {
    auto& [key, destination] = entry;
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
        parcel.updates.insert(key);
    }
    destination.triggered = after;
    if (finite && before.metric.is_finite() && !new_origin && !significant) {
        destination.triggered.metric = before.metric;
    }
    routes_moved_ |= new_origin || finite != before.metric.is_finite();

    // Section 3.5.4: by then the route has expired at every neighbour.
    destination.hold_until = finite ? never : now + longest_interval * 7 / 2;
    next_sweep_ = std::min(next_sweep_, destination.hold_until);
    if (!finite && before.learnt_on) {
        request_from_stock_neighbours(entry, before.router_id, now);
    }
}

/// Runs one prefix's long timers, and returns when the next is due.
Time Router::age(Entry& entry, Time now) {
    auto& [key, destination] = entry;
    // A source entry that goes can make a route feasible.
    bool changed = std::erase_if(destination.sources,
                                 [&](const Source& source) { return source.expiry <= now; }) > 0;
    std::erase_if(destination.routes, [&](const Route& route) {
        return route.expiry <= now && !route.advertised.is_finite();
    });
    if (destination.hold_until <= now) {
        destination.hold_until = never;
        changed = true;
    }
    Time next = destination.hold_until;
    for (Route& route : destination.routes) {
        if (route.expiry <= now) {
            route.advertised = route.metric = Metric::infinity();
            route.expiry = hold_end(route.interval, now);
            routes_moved_ = changed = true;
        } else if (route.refresh <= now) {
            // Section 3.8.2.3.
            if (destination.selected_id == route.from.id) {
                send_request(route.from, wire::RouteRequest{key}, now);
            }
            route.refresh = now + Duration(route.interval) / 4;
        }
        route.refresh = route.advertised.is_finite() ? route.refresh : never;
        next = std::min({next, route.expiry, route.refresh});
    }
    for (const Source& source : destination.sources) {
        next = std::min(next, source.expiry);
    }
    if (changed) {
        reconsider(entry, now);
    }
    return next;
}

void Router::run_route_timers(Time now) {
    while (!revisits_.empty() && revisits_.begin()->first <= now) {
        const RouteKey key = revisits_.extract(revisits_.begin()).value().second;
        if (const auto found = table_.find(key); found != table_.end()) {
            reconsider(*found, now);
        }
    }
    if (now < next_sweep_) {
        return;
    }
    next_sweep_ = never;
    Time next = never;
    for (auto entry = table_.begin(); entry != table_.end(); ++entry) {
        prefetch_after(table_, entry);
        next = std::min(next, age(*entry, now));
    }
    collect_route_changes();
    std::erase_if(table_, [](const Entry& entry) { return entry.second.is_empty(); });
    next_sweep_ = std::max(std::min(next, next_sweep_), now + base_ / 8);
}

void Router::collect_route_changes() {
    for (const RouteKey& key : rerouted_) {
        Destination& destination = table_.at(key);
        if (const Forwarding wanted = forwarding_for(destination);
            wanted != destination.installed) {
            output_.routes.push_back({key, std::exchange(destination.installed, wanted), wanted});
        }
    }
    rerouted_ = {};
}

}  // namespace babel
