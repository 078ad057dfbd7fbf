// Why the choice of a route has changed. Only the net change of a pass is told.
#include "babel/routing/rib.hpp"

namespace babel {
namespace {

using Cause = Reroute::Cause;

bool is_via(const Forwarding& forwarding) {
    return forwarding.kind == Forwarding::Kind::via;
}

bool is_same_way(const Forwarding& one, const Forwarding& other) {
    return is_via(one) && is_via(other)
               ? one.interface == other.interface && one.next_hop == other.next_hop &&
                     one.origin == other.origin
               : is_via(one) == is_via(other);
}

std::optional<Reroute::Way> way_of(const Forwarding& forwarding, const Links& links) {
    if (!is_via(forwarding)) {
        return std::nullopt;
    }
    return Reroute::Way{links.at(forwarding.interface).name, forwarding.next_hop, forwarding.metric,
                        forwarding.origin};
}

/// What became of the route from `former`, which was selected and is now `before`.
Cause cause_of(const Destination& destination, const Forwarding& before,
               OptionalId<NeighbourId> former, const Links& links) {
    const auto& neighbours = links.at(before.interface).neighbours;
    const auto from = std::ranges::find_if(
        neighbours, [&](const Neighbour& neighbour) { return former == neighbour.ref.id; });
    if (from == neighbours.end() || !from->is_usable()) {
        return Cause::link_down;
    }
    const auto* old = std::find_if(destination.routes.begin(), destination.routes.end(),
                                   [&](const Route& route) { return route.from == from->ref; });
    if (old == destination.routes.end()) {
        return Cause::retracted;
    }
    if (!old->advertised.is_finite()) {
        return old->expired ? Cause::expired : Cause::retracted;
    }
    if (old == destination.selected()) {
        return old->router_id != before.origin ? Cause::new_origin : Cause::new_next_hop;
    }
    return !old->installable                               ? Cause::filtered
           : old->refused                                  ? Cause::refused
           : destination.local && !destination.selected_id ? Cause::local_preferred
           : from->status() == LinkStatus::suspect         ? Cause::link_suspect
           : old->metric > before.metric                   ? Cause::metric_rose
           : !destination.is_feasible(*old)                ? Cause::unfeasible
                                                           : Cause::better_route;
}

}  // namespace

/// What the kernel has, with the metric and origin that the neighbours know.
Forwarding Rib::way_in_use(const Destination& destination) const {
    Forwarding way = installed(destination);
    const Forwarding chosen = destination.forwarding(next_hops_);
    const Advert& told = destination.triggered;
    way.metric = told.learnt_on ? told.metric : Metric::infinity();
    way.origin = told.learnt_on ? told.router_id : chosen.origin;
    return way;
}

void Rib::note_reroute(const Destination& destination, Cause cause) {
    if (explains_) {
        const Forwarding before = way_in_use(destination);
        reroutes_.try_emplace(destination.slot, destination.key, before,
                              is_via(before) ? cause : Cause::learnt);
    }
}

void Rib::explain(const Destination& destination, OptionalId<NeighbourId> former,
                  const Links& links) {
    if (!explains_) {
        return;
    }
    const Forwarding before = way_in_use(destination);
    if (!is_same_way(before, destination.forwarding(next_hops_))) {
        note_reroute(destination,
                     is_via(before) ? cause_of(destination, before, former, links) : Cause::learnt);
    }
}

void Rib::take_reroutes(const Links& links, std::vector<Reroute>& reroutes) {
    std::erase_if(reroutes_, [&](const auto& entry) {
        const auto& [slot, noted] = entry;
        const Destination* destination = table_.at(slot);
        if (is_backlogged(slot)) {
            return false;
        }
        const Forwarding after = destination != nullptr && destination->key == noted.key
                                     ? destination->forwarding(next_hops_)
                                     : Forwarding{};
        if (!is_same_way(noted.before, after)) {
            reroutes.push_back(
                {noted.key, way_of(noted.before, links), way_of(after, links), noted.cause});
        }
        return true;
    });
}

}  // namespace babel
