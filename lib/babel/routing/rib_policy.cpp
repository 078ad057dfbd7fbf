// Applying the operator's filters (RFC 8966, appendix C).
#include <numbers>

#include "babel/routing/rib.hpp"

namespace babel {

Metric Rib::input_surcharge(const RouteKey& key, RouterId origin, const Interface& interface,
                            const Neighbour& from) const {
    return in_.metric_for({key, interface.name, origin, from.address});
}

Metric Rib::output_surcharge(const RouteKey& key, RouterId origin,
                             const Interface& interface) const {
    if (interface.settings.rfc6126_compatible && key.is_source_specific()) {
        return Metric::infinity();
    }
    return out_.metric_for({key, interface.name, origin});
}

bool Rib::is_installable(const RouteKey& key, const Route& route,
                         const Interface& interface) const {
    const bool fits = key.destination.is_ipv4()
                          ? !key.is_source_specific() &&
                                (next_hops_[route.next_hop].is_ipv4() || policy_.ipv4_via_ipv6)
                          : !key.is_source_specific() || policy_.ipv6_source_prefixes;
    return fits && install_.metric_for({key, interface.name, route.router_id}).is_finite();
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

Duration Rib::smoothing(Duration base) const {
    if (!policy_.smoothing_half_life) {
        return 3 * base;
    }
    return std::max(
        std::chrono::duration_cast<Duration>(*policy_.smoothing_half_life / std::numbers::ln2),
        Duration(1));
}

void Rib::set_policy(RoutingPolicy policy) {
    const bool new_out = policy.out != policy_.out;
    if (!is_under_way(Walk::refilter) || !new_out_) {
        former_out_ = std::move(out_);
        new_out_ = new_out;
    } else if (new_out) {
        former_out_.reset();
    }
    policy_ = std::move(policy);
    in_ = FilterIndex(policy_.in);
    out_ = FilterIndex(policy_.out);
    install_ = FilterIndex(policy_.install);
    begin(Walk::refilter);
}

void Rib::refilter(Destination& destination, const Links& links, const Context& context) {
    for (Route& route : destination.routes) {
        const Interface& interface = links.at(route.from.interface);
        const Neighbour& from = *links.find(route.from);
        const Metric surcharge = input_surcharge(destination.key, route.router_id, interface, from);
        route.surcharge = route.outdated ? std::max(route.surcharge, surcharge) : surcharge;
        if (!surcharge.is_finite() && destination.selected_id == route.from.id) {
            note_reroute(destination, Reroute::Cause::filtered);
        }
        route.installable = is_installable(destination.key, route, interface);
        destination.set_metric(route, from.cost, smoothing(context.base), context.now);
    }
    erase_routes(destination, [](const Route& route) { return !route.surcharge.is_finite(); });
    movement_.routes = true;
    sweep_by(context.now + context.base);
}

bool Rib::has_new_output(const Destination& destination, const Interface& interface) const {
    const Subject subject{destination.key, interface.name, destination.triggered.router_id};
    return new_out_ && destination.triggered.metric.is_finite() &&
           (!former_out_ || former_out_->metric_for(subject) != out_.metric_for(subject));
}

}  // namespace babel
