// The Router's state as plain values.
#include "babel/router.hpp"

namespace babel {
namespace {

Standing standing_of(const Destination& destination, const Route& route, const Neighbour& from) {
    const Route* selected = destination.selected();
    if (&route == selected) {
        const bool beaten = std::any_of(
            destination.routes.begin(), destination.routes.end(), [&](const Route& other) {
                return other.metric < route.metric && other.installable &&
                       destination.is_feasible(other);
            });
        return beaten ? Standing::incumbent : Standing::best;
    }
    if (!route.metric.is_finite()) {
        return !route.advertised.is_finite() ? Standing::retracted
               : !from.is_usable()           ? Standing::link_down
                                             : Standing::too_costly;
    }
    if (!route.installable) {
        return Standing::not_installable;
    }
    if (destination.local && selected == nullptr) {
        return Standing::local_preferred;
    }
    if (!destination.is_feasible(route)) {
        return Standing::unfeasible;
    }
    if (selected == nullptr) {
        return Standing::starting;
    }
    return route.metric < selected->metric    ? Standing::too_recent
           : route.metric == selected->metric ? Standing::tie
                                              : Standing::higher_metric;
}

}  // namespace

RouterStatus Router::status() const {
    const std::map<NeighbourId, Load> entering = exchange_.table().load_by_neighbour();
    RouterStatus status{settings_.id, settings_.seqno, exchange_.table().own_load(), loads()};
    status.estimated_load = exchange_.table().estimated_load();
    status.counters = removed_counters_;
    status.measure = settings_.measure;
    status.weight = exchange_.table().weight();
    status.drained = drained_;
    status.limits = limits_;
    status.refused = refused_;
    status.duplicate_ids = duplicate_ids_;
    std::uint64_t selected = 0;
    for (const Destination& destination : table_) {
        selected += destination.selected() != nullptr ? 1 : 0;
    }
    status.route_counts = {local_count_, selected, route_count_ - selected};
    for (const Interface& interface : interfaces_) {
        const InterfaceSettings& settings = interface.settings;
        if (interface.removed) {
            continue;
        }
        status.counters += interface.counters;
        status.interfaces.push_back({
            .id = interface.id,
            .name = interface.name,
            .up = interface.up,
            .policy = settings.hello_policy,
            .fast_repair = settings.fast_repair,
            .base_interval = interface.base(),
            .hello_interval = interface.up ? interface.schedule.interval() : interface.base(),
            .reason = settings_.centrality ? tuner_.reason(interface) : timers::Reason::fixed,
            .update_interval = settings.update_interval.value_or(Duration{}),
            .load = entering_load(interface, entering),
            .counters = interface.counters,
            .address = interface.up ? std::optional(interface.link.link_local) : std::nullopt,
            .ipv4 = interface.up ? interface.link.ipv4 : std::nullopt,
            .keys = settings.keys.size(),
        });
        for (const Neighbour& neighbour : interface.neighbours) {
            const auto load = entering.find(neighbour.ref.id);
            status.neighbours.push_back({
                .interface = interface.id,
                .address = neighbour.address,
                .router_id = neighbour.router_id,
                .upgraded = neighbour.peer.capabilities != 0,
                .reach = neighbour.hellos().reach(),
                .hello_interval = neighbour.hellos().interval(),
                .rxcost = neighbour.rxcost(),
                .txcost = neighbour.txcost(),
                .cost = neighbour.cost(),
                .rtt = neighbour.detector.round_trip().mean(),
                .detection_time =
                    settings.fast_repair
                        ? std::optional(neighbour.detector.detection_time(settings, advanced_at_))
                        : std::nullopt,
                .load = load == entering.end() ? 0 : load->second,
                .last_down = neighbour.last_down(),
                .id = neighbour.ref.id,
                .unicast_reach = neighbour.unicast_hellos().reach(),
                .delay = neighbour.delay.round_trip(advanced_at_),
                .delay_cost = neighbour.delay.penalty(),
                .fixed_cost = neighbour.fixed_cost,
                .paused = neighbour.is_paused(),
            });
        }
    }
    return status;
}

std::vector<RouteStatus> Router::routes() const {
    std::vector<RouteStatus> routes;
    for (const Destination* destination : in_key_order(table_)) {
        add_routes(*destination, routes);
    }
    return routes;
}

std::vector<RouteStatus> Router::routes_to(const RouteKey& key) const {
    std::vector<RouteStatus> routes;
    if (const Destination* destination = table_.find(key)) {
        add_routes(*destination, routes);
    }
    return routes;
}

void Router::add_routes(const Destination& destination, std::vector<RouteStatus>& routes) const {
    const RouteKey& key = destination.key;
    if (destination.local) {
        routes.push_back({.key = key,
                          .router_id = settings_.id,
                          .seqno = settings_.seqno,
                          .metric = *destination.local,
                          .local = true,
                          .feasible = true,
                          .selected = true});
    }
    for (const Route& route : destination.routes) {
        const Neighbour& from =
            *interfaces_[static_cast<std::size_t>(route.from.interface)].find(route.from.id);
        routes.push_back({.key = key,
                          .router_id = route.router_id,
                          .seqno = route.seqno,
                          .metric = route.metric,
                          .advertised = route.advertised,
                          .interface = route.from.interface,
                          .neighbour = from.address,
                          .next_hop = next_hops_[route.next_hop],
                          .feasible = destination.is_feasible(route),
                          .selected = destination.selected_id == route.from.id,
                          .standing = standing_of(destination, route, from),
                          .neighbour_id = route.from.id});
    }
}

}  // namespace babel
