#include "babel/routing/survey.hpp"

#include <algorithm>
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
        NeighbourId next_hop;
    };
    std::vector<Candidate> candidates;
    Survey result;
    for (const auto& [key, destination] : table) {
        result.announces |= destination.local.has_value();
        add_rivals(destination, self, result.rivals);
        if (const Route* route = destination.selected()) {
            const unsigned rank =
                (key.destination.is_ipv4() ? 256 : 128) - key.destination.length();
            candidates.push_back({route->router_id, rank, route->from.id});
        }
    }
    std::stable_sort(candidates.begin(), candidates.end(),
                     [](const Candidate& a, const Candidate& b) {
                         return std::pair(a.origin, a.rank) < std::pair(b.origin, b.rank);
                     });
    for (std::size_t index = 0; index < candidates.size(); ++index) {
        if (index == 0 || candidates[index].origin != candidates[index - 1].origin) {
            result.next_hops[candidates[index].origin] = candidates[index].next_hop;
        }
    }
    return result;
}

}  // namespace babel
