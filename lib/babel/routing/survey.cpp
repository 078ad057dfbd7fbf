#include "babel/routing/survey.hpp"

#include <utility>

namespace babel {
namespace {

void add_rivals(const Destination& destination, RouterId self, std::set<RouterId>& rivals) {
    const Route* selected = destination.selected();
    for (const Route& route : destination.routes) {
        if (!route.metric.is_finite()) {
            continue;
        }
        if (destination.local) {
            rivals.insert({self, route.router_id});
        } else if (selected != nullptr && selected->router_id != route.router_id) {
            rivals.insert({selected->router_id, route.router_id});
        }
    }
}

}  // namespace

Survey survey(const RouteTable& table, RouterId self) {
    Survey result;
    std::map<RouterId, std::pair<bool, unsigned>> ranks;
    for (const auto& [key, destination] : table) {
        result.announces |= destination.local.has_value();
        add_rivals(destination, self, result.rivals);
        if (const Route* route = destination.selected()) {
            const std::pair rank(!key.destination.is_ipv4(), key.destination.length());
            const auto [best, first] = ranks.try_emplace(route->router_id, rank);
            if (first || rank > best->second) {
                best->second = rank;
                result.next_hops[route->router_id] = route->from.id;
            }
        }
    }
    return result;
}

}  // namespace babel
