#include "babel/routing/survey.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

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
        RouterId origin;
        /// Lower is better.
        unsigned rank;
        const Destination* destination;
    };
    std::vector<Candidate> candidates;
    Survey result;
    for (const auto& [key, destination] : table) {
        result.announces |= destination.local.has_value();
        result.announces_default |= destination.local && key.destination.length() == 0;
        add_rivals(destination, self, result.rivals);
        if (const Route* route = destination.selected(); route != nullptr && !destination.local) {
            const unsigned rank = (key.is_source_specific() ? 512 : 0) +
                                  (key.destination.is_ipv4() ? 256 : 128) -
                                  key.destination.length();
            candidates.push_back({route->router_id, rank, &destination});
        }
    }
    std::stable_sort(candidates.begin(), candidates.end(),
                     [](const Candidate& a, const Candidate& b) {
                         return std::pair(a.origin, a.rank) < std::pair(b.origin, b.rank);
                     });
    for (std::size_t index = 0; index < candidates.size(); ++index) {
        if (index == 0 || candidates[index].origin != candidates[index - 1].origin) {
            result.standing[candidates[index].origin] = candidates[index].destination;
        }
    }
    return result;
}

centrality::RouterMap<Load> count_addresses(const RouteTable& table, RouterId self) {
    centrality::RouterMap<Load> counts;
    // In the table's order a prefix comes just before those that it holds.
    centrality::RouterMap<Prefix> last_counted;
    for (const auto& [key, destination] : table) {
        const Prefix& prefix = key.destination;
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
