#include "babel/load/estimate.hpp"

#include <map>
#include <set>
#include <utility>
#include <vector>

namespace babel {
namespace {

const Route* announced_by(const Destination& destination, NeighbourId neighbour) {
    for (const Route& route : destination.routes) {
        if (route.from.id == neighbour && route.advertised.is_finite()) {
            return &route;
        }
    }
    return nullptr;
}

/// Reads from a neighbour's announcements which destinations it sends to us.
class Habits {
public:
    Habits(const Interface& interface, const Neighbour& neighbour, const Survey& routes, Time now)
        : interface_(&interface), neighbour_(&neighbour) {
        const auto is_announced = [&](const auto& entry) {
            return announced_by(*entry.second, neighbour.ref.id) != nullptr;
        };
        split_horizon_ = routes.announces ? now >= neighbour.echoes_until
                                          : !std::all_of(routes.standing.begin(),
                                                         routes.standing.end(), is_announced);
    }

    [[nodiscard]] const Neighbour& neighbour() const { return *neighbour_; }

    /// Whether its route, which competes with the one that we use, avoids us.
    [[nodiscard]] bool goes_elsewhere(const Route& theirs, const Route& ours) const {
        return split_horizon_ || !is_echo(theirs, ours);
    }

    /// The chance that we are its next hop for the destination.
    [[nodiscard]] double sends_us(const Destination& destination) const {
        const Route& ours = *destination.selected();
        if (ours.from == neighbour_->ref ||
            (ours.from.interface == interface_->id && interface_->settings.split_horizon)) {
            return 0;
        }
        const Route* theirs = announced_by(destination, neighbour_->ref.id);
        if (theirs == nullptr ? !split_horizon_ : goes_elsewhere(*theirs, ours)) {
            return 0;
        }
        // On a shared segment it has the choice among all who announce the destination there.
        int as_good = 1;
        for (const Route& other : destination.routes) {
            if (other.from.interface == interface_->id && other.from != neighbour_->ref) {
                if (other.advertised < ours.metric) {
                    return 0;
                }
                as_good += other.advertised == ours.metric ? 1 : 0;
            }
        }
        return 1.0 / as_good;
    }

private:
    /// Its metric is ours plus the link's cost, give or take the wobble of ETX.
    [[nodiscard]] bool is_echo(const Route& theirs, const Route& ours) const {
        const Metric link = interface_->settings.link_quality ? neighbour_->cost.total()
                                                              : neighbour_->cost.rxcost();
        return theirs.advertised.value >= ours.metric.value + link.value * 3 / 4;
    }

    const Interface* interface_;
    const Neighbour* neighbour_;
    bool split_horizon_;
};

std::map<NeighbourId, Habits> habits_of(std::span<const Interface> interfaces, const Survey& routes,
                                        Time now) {
    std::map<NeighbourId, Habits> habits;
    for (const Interface& interface : interfaces) {
        for (const Neighbour& neighbour : interface.neighbours) {
            if (neighbour.is_usable()) {
                habits.try_emplace(neighbour.ref.id, interface, neighbour, routes, now);
            }
        }
    }
    return habits;
}

/// A router that we reach through the stock neighbour, and so take to reach us the same way.
struct Sender {
    const Destination* prefix;
    Load weight;
};

}  // namespace

void estimate_contributions(std::span<const Interface> interfaces, const Survey& routes,
                            RouterId self, const std::function<Load(RouterId)>& weight_of,
                            centrality::LoadTable& table, Time now) {
    const std::map<NeighbourId, Habits> habits = habits_of(interfaces, routes, now);
    std::map<NeighbourId, std::vector<Sender>> senders;
    for (const auto& [origin, prefix] : routes.standing) {
        senders[prefix->selected()->from.id].push_back({prefix, weight_of(origin)});
    }

    for (const auto& [id, stock] : habits) {
        if (stock.neighbour().peer.can(wire::can_load)) {
            continue;
        }
        // A sender that our next hop reaches without us has no need of us either.
        std::map<NeighbourId, Load> towards;
        Load for_us = 0;
        for (const Sender& sender : senders[id]) {
            for_us += sender.weight;
            for (const auto& [next_hop, beyond] : habits) {
                towards[next_hop] += sender.weight * beyond.sends_us(*sender.prefix);
            }
        }
        std::set<RouterId> named;
        const auto hand_over = [&, from = id](RouterId destination, Load amount) {
            table.set_contribution(from, destination, amount, never, amount);
            named.insert(named.end(), destination);
        };
        for (const auto& [destination, prefix] : routes.standing) {
            hand_over(destination, stock.sends_us(*prefix) * towards[prefix->selected()->from.id]);
        }
        hand_over(self, routes.announces ? for_us : 0);
        table.retain(id, named);
    }
}

void find_ways_round(std::span<Interface> interfaces, const RouteTable& table, const Survey& routes,
                     Time now) {
    const std::map<NeighbourId, Habits> habits = habits_of(interfaces, routes, now);
    std::set<NeighbourId> found;
    for (const Destination& destination : table) {
        const Route* ours = destination.selected();
        for (const Route& route : destination.routes) {
            if (!route.metric.is_finite()) {
                continue;
            }
            // Split horizon hides other gateways from the one in use, and from its neighbours.
            if (ours == nullptr || (&route == ours && destination.key.destination.length() == 0)) {
                found.insert(route.from.id);
            } else if (&route != ours && habits.at(route.from.id).goes_elsewhere(route, *ours)) {
                found.insert({route.from.id, ours->from.id});
            }
        }
    }
    for (Interface& interface : interfaces) {
        for (Neighbour& neighbour : interface.neighbours) {
            neighbour.peer.way_round = routes.announces_default || found.contains(neighbour.ref.id);
        }
    }
}

}  // namespace babel
