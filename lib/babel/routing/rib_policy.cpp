// Applying the operator's filters (RFC 8966, appendix C).
#include <numbers>

#include "babel/routing/rib.hpp"

namespace babel {

Metric Rib::input_surcharge(const RouteKey& key, RouterId origin, const Interface& interface,
                            const Neighbour& from) const {
    return policy_.in.empty()
               ? Metric{}
               : filtered_metric(policy_.in, {key, interface.name, origin, from.address});
}

Metric Rib::output_surcharge(const RouteKey& key, RouterId origin,
                             const Interface& interface) const {
    if (interface.settings.rfc6126_compatible && key.is_source_specific()) {
        return Metric::infinity();
    }
    return policy_.out.empty() ? Metric{}
                               : filtered_metric(policy_.out, {key, interface.name, origin});
}

bool Rib::is_installable(const RouteKey& key, const Route& route,
                         const Interface& interface) const {
    const bool fits = key.destination.is_ipv4()
                          ? !key.is_source_specific() &&
                                (next_hops_[route.next_hop].is_ipv4() || policy_.ipv4_via_ipv6)
                          : !key.is_source_specific() || policy_.ipv6_source_prefixes;
    return fits &&
           filtered_metric(policy_.install, {key, interface.name, route.router_id}).is_finite();
}

Forwarding Rib::forwarding_for(const Destination& destination) const {
    Forwarding forwarding = destination.forwarding(next_hops_);
    if (!policy_.reflect_metric) {
        forwarding.metric = {};
    }
    if (policy_.install.empty()) {
        forwarding.origin = {};
    }
    return forwarding;
}

Duration Rib::smoothing(const Context& context) const {
    if (!policy_.smoothing_half_life) {
        return 3 * context.base;
    }
    return std::max(
        std::chrono::duration_cast<Duration>(*policy_.smoothing_half_life / std::numbers::ln2),
        Duration(1));
}

void Rib::set_policy(RoutingPolicy policy, const Links& links, const Context& context,
                     const OnChange& changed) {
    policy_ = std::move(policy);
    for (Destination& destination : table_) {
        for (Route& route : destination.routes) {
            const Interface& interface = links.at(route.from.interface);
            const Neighbour& from = *links.find(route.from);
            route.surcharge = input_surcharge(destination.key, route.router_id, interface, from);
            route.installable = is_installable(destination.key, route, interface);
            destination.set_metric(route, from.cost, smoothing(context), context.now);
        }
        route_count_ -= destination.routes.erase_if(
            [](const Route& route) { return !route.surcharge.is_finite(); });
        changed(destination);
    }
    movement_.routes = true;
    sweep_by(context.now + context.base);
}

}  // namespace babel
