#include "babel/routing/survey.hpp"

#include <cmath>
#include <map>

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
    struct Candidate {
        /// Lower is better.
        unsigned rank = ~0U;
        const Destination* destination = nullptr;
    };
    std::map<RouterId, Candidate> best;
    auto latest = best.end();
    Survey result;
    for (const Destination& destination : table) {
        const RouteKey& key = destination.key;
        result.announces |= destination.local.has_value();
        result.announces_default |= destination.local && key.destination.length() == 0;
        add_rivals(destination, self, result.rivals);
        if (const Route* route = destination.selected(); route != nullptr && !destination.local) {
            const unsigned rank = (key.is_source_specific() ? 512 : 0) +
                                  (key.destination.is_ipv4() ? 256 : 128) -
                                  key.destination.length();
            if (latest == best.end() || latest->first != route->router_id) {
                latest = best.try_emplace(route->router_id).first;
            }
            if (Candidate& leader = latest->second;
                rank < leader.rank || (rank == leader.rank && key < leader.destination->key)) {
                leader = {rank, &destination};
            }
        }
    }
    for (const auto& [origin, leader] : best) {
        result.standing[origin] = leader.destination;
    }
    return result;
}

centrality::RouterMap<Load> count_addresses(const RouteTable& table, RouterId self) {
    centrality::RouterMap<Load> counts;
    // In this order a prefix comes just before those that it holds.
    centrality::RouterMap<Prefix> last_counted;
    for (const Destination* entry : in_key_order(table)) {
        const Destination& destination = *entry;
        const Prefix& prefix = destination.key.destination;
        const Route* route = destination.selected();
        if (prefix.length() == 0 || (route == nullptr && !destination.local)) {
            continue;
        }
        const RouterId origin = route == nullptr || destination.local ? self : route->router_id;
        if (const Prefix* last = last_counted.find(origin);
            last == nullptr || !last->contains(prefix)) {
            last_counted[origin] = prefix;
            const unsigned free_bits = (prefix.is_ipv4() ? 32 : 128) - prefix.length();
            counts[origin] += std::ldexp(1.0, static_cast<int>(free_bits));
        }
    }
    return counts;
}

}  // namespace babel
