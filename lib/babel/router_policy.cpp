// Applying the operator's filters (RFC 8966, appendix C).
#include <numbers>

#include "babel/router.hpp"

namespace babel {

Metric Router::input_surcharge(const RouteKey& key, RouterId origin, const Neighbour& from) {
    if (policy_.in.empty()) {
        return {};
    }
    return filtered_metric(policy_.in,
                           {key, interface_at(from.ref.interface).name, origin, from.address});
}

Metric Router::output_surcharge(const RouteKey& key, RouterId origin,
                                const Interface& interface) const {
    if (interface.settings.rfc6126_compatible && key.is_source_specific()) {
        return Metric::infinity();
    }
    return policy_.out.empty() ? Metric{}
                               : filtered_metric(policy_.out, {key, interface.name, origin});
}

bool Router::is_installable(const RouteKey& key, const Route& route) {
    const bool fits = key.destination.is_ipv4()
                          ? !key.is_source_specific() &&
                                (next_hops_[route.next_hop].is_ipv4() || policy_.ipv4_via_ipv6)
                          : !key.is_source_specific() || policy_.ipv6_source_prefixes;
    const Subject subject{key, interface_at(route.from.interface).name, route.router_id};
    return fits && filtered_metric(policy_.install, subject).is_finite();
}

Forwarding Router::forwarding_for(const Destination& destination) const {
    Forwarding forwarding = destination.forwarding(next_hops_);
    if (!policy_.reflect_metric) {
        forwarding.metric = {};
    }
    if (policy_.install.empty()) {
        forwarding.origin = {};
    }
    return forwarding;
}

Duration Router::smoothing() const {
    if (!policy_.smoothing_half_life) {
        return 3 * base_;
    }
    return std::max(
        std::chrono::duration_cast<Duration>(*policy_.smoothing_half_life / std::numbers::ln2),
        Duration(1));
}

void Router::set_policy(RoutingPolicy policy, Time now) {
    if (policy == policy_) {
        return;
    }
    const RoutingPolicy before = std::exchange(policy_, std::move(policy));
    for (Destination& destination : table_) {
        const RouteKey& key = destination.key;
        for (Route& route : destination.routes) {
            const Neighbour& from = *find(route.from);
            route.surcharge = input_surcharge(key, route.router_id, from);
            route.installable = is_installable(key, route);
            destination.set_metric(route, from.cost(), smoothing(), now);
        }
        route_count_ -= destination.routes.erase_if(
            [](const Route& route) { return !route.surcharge.is_finite(); });
        for (Interface& interface : interfaces_) {
            const Subject subject{key, interface.name, destination.triggered.router_id};
            if (interface.up && destination.triggered.metric.is_finite() &&
                filtered_metric(before.out, subject) != filtered_metric(policy_.out, subject)) {
                post(interface, {}, Haste::urgent, now).updates.insert(destination.slot);
            }
        }
        reconsider(destination, now);
    }
    routes_moved_ = true;
    next_sweep_ = std::min(next_sweep_, now + base_);
    for (const Interface& interface : interfaces_) {
        for (const Neighbour& neighbour : interface.neighbours) {
            // What the old filters denied was not kept.
            if (before.in != policy_.in) {
                send_request(neighbour.ref, wire::RouteRequest{}, now);
            }
        }
    }
}

}  // namespace babel
