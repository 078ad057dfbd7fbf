#include "babel/load/path_counter.hpp"

#include <algorithm>
#include <utility>

namespace babel {
namespace {

constexpr double max_count = centrality::LoadTable::max_amount;

double count_in(const centrality::RouterMap<double>& counts, RouterId destination) {
    const double* count = counts.find(destination);
    return count == nullptr ? 1 : *count;
}

bool is_as_good(const Route& route, const Route& selected) {
    return route.metric == selected.metric && route.router_id == selected.router_id &&
           route.can_forward();
}

}  // namespace

void PathCounter::hear(std::span<const Interface> interfaces, Peer& from,
                       const wire::PathCounts& item) {
    std::size_t heard = 0;
    for (const Interface& interface : interfaces) {
        for (const Neighbour& neighbour : interface.neighbours) {
            heard += neighbour.peer.path_counts.size();
        }
    }
    centrality::RouterMap<double>& counts = from.path_counts;
    for (const auto& [destination, count] : item.counts) {
        if (count <= 1) {
            counts.erase(destination);
        } else if (counts.find(destination) != nullptr ||
                   (counts.size() < centrality::max_routers && heard++ < max_heard)) {
            counts[destination] = std::min(count, max_count);
        }
    }
    stale_ = true;
}

void PathCounter::forget(Peer& peer) {
    stale_ |= !std::exchange(peer.path_counts, {}).empty();
}

std::vector<RouterId> PathCounter::follow(std::span<Interface> interfaces, const Survey& routes,
                                          centrality::LoadTable& table) {
    const auto before = std::exchange(counts_, {});
    std::vector<RouterId> changed;
    std::vector<NeighbourId> hops;
    std::vector<double> shares;
    for (const auto& [destination, prefix] : routes.standing) {
        hops.clear();
        shares.clear();
        double total = 0;
        for (const Route& route : prefix->routes) {
            if (is_as_good(route, *prefix->selected())) {
                const Neighbour* next =
                    interfaces[static_cast<std::size_t>(route.from.interface)].find(route.from.id);
                hops.push_back(route.from.id);
                total += shares.emplace_back(count_in(next->peer.path_counts, destination));
            }
        }
        table.set_next_hops(destination, hops, shares);
        if (total > 1 && table.reaches(destination)) {
            total = counts_[destination] = wire::rounded_amount(std::min(total, max_count));
            if (total != count_in(before, destination)) {
                changed.push_back(destination);
            }
        }
    }
    for (const auto& [destination, count] : before) {
        if (counts_.find(destination) == nullptr) {
            changed.push_back(destination);
        }
    }
    stale_ = false;
    return changed;
}

void PathCounter::add_items(centrality::RouterMap<bool> changed, bool all,
                            std::vector<wire::Item>& items) const {
    if (all) {
        for (const auto& [destination, count] : counts_) {
            changed[destination] = true;
        }
    }
    std::size_t added = 0;
    for (const auto& [destination, due] : changed) {
        if (added++ % wire::PathCounts::max_counts == 0) {
            items.emplace_back(wire::PathCounts{});
        }
        std::get<wire::PathCounts>(items.back())
            .counts.emplace_back(destination, count_in(counts_, destination));
    }
}

}  // namespace babel
