#include "centrality/load_table.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

namespace centrality {
namespace {

/// What is negative or not a number counts as nothing.
Load limited(Load amount, Load most) {
    return amount > 0 ? std::min(amount, most) : 0;
}

}  // namespace

bool LoadTable::Flow::leaves_by(NeighbourId neighbour) const {
    return std::find(next_hops.begin(), next_hops.end(), neighbour) != next_hops.end();
}

Contribution LoadTable::share(RouterId destination, const Flow& flow, NeighbourId to) const {
    Load total = weight_;
    Load estimated = 0;
    for (const Received& entry : flow.received) {
        // While a route turns round, its two ends would otherwise hand each other a growing sum.
        if (!flow.leaves_by(entry.from)) {
            total += entry.amount;
            estimated += entry.estimated;
        }
    }
    auto ways = static_cast<Load>(flow.next_hops.size());
    if (const std::vector<double>* shares = shares_.find(destination)) {
        const auto hop = std::find(flow.next_hops.begin(), flow.next_hops.end(), to);
        ways = std::accumulate(shares->begin(), shares->end(), 0.0) /
               shares->begin()[hop - flow.next_hops.begin()];
    }
    return {destination, limited(total / ways, max_amount), limited(estimated / ways, max_amount)};
}

bool LoadTable::has_room_for(RouterId destination, std::size_t limit) const {
    return flows_.size() < limit || flows_.find(destination) != nullptr;
}

void LoadTable::mark_changed(RouterId destination, const Flow& flow) {
    for (const NeighbourId hop : flow.next_hops) {
        changed_[hop].insert(destination);
    }
}

void LoadTable::set_weight(Load weight) {
    weight = limited(weight, max_amount);
    if (std::exchange(weight_, weight) != weight) {
        for (const auto& [destination, flow] : flows_) {
            mark_changed(destination, flow);
        }
    }
}

void LoadTable::set_next_hops(RouterId destination, std::span<const NeighbourId> next_hops) {
    set_next_hops(destination, next_hops, {});
}

void LoadTable::set_next_hops(RouterId destination, std::span<const NeighbourId> next_hops,
                              std::span<const double> shares) {
    // Contributions for made-up destinations must leave room for those that have a route.
    if (destination == self_ || !has_room_for(destination, 2 * max_routers)) {
        return;
    }
    Flow& flow = flows_[destination];
    const bool even =
        shares.size() != next_hops.size() ||
        std::adjacent_find(shares.begin(), shares.end(), std::not_equal_to()) == shares.end();
    const std::vector<double>* held = shares_.find(destination);
    const bool same =
        even ? held == nullptr && std::is_permutation(next_hops.begin(), next_hops.end(),
                                                      flow.next_hops.begin(), flow.next_hops.end())
             : held != nullptr && std::ranges::equal(shares, *held) &&
                   std::ranges::equal(next_hops, flow.next_hops);
    if (!same) {
        if (even) {
            shares_.erase(destination);
        } else {
            shares_[destination].assign(shares.begin(), shares.end());
        }
        mark_changed(destination, flow);
        flow.next_hops.assign(next_hops.begin(), next_hops.end());
        mark_changed(destination, flow);
    }
    if (flow.is_empty()) {
        flows_.erase(destination);
    }
}

void LoadTable::set_contribution(NeighbourId from, RouterId destination, Load amount, Time expiry,
                                 Load estimated) {
    if (!has_room_for(destination, max_routers)) {
        return;
    }
    amount = limited(amount, max_amount);
    estimated = limited(estimated, amount);
    Flow& flow = flows_[destination];
    auto entry = std::find_if(flow.received.begin(), flow.received.end(),
                              [&](const Received& other) { return other.from >= from; });
    const bool known = entry != flow.received.end() && entry->from == from;
    if (known ? amount != entry->amount || estimated != entry->estimated : amount > 0) {
        mark_changed(destination, flow);
        ++revision_;
    }
    if (known && amount == 0) {
        flow.received.erase(entry);
        --contributions_;
    } else if (known) {
        *entry = {from, amount, estimated, expiry};
    } else if (amount > 0 && contributions_ < max_contributions) {
        flow.received.insert(entry, {from, amount, estimated, expiry});
        ++contributions_;
    }
    if (amount > 0) {
        next_expiry_ = std::min(next_expiry_, expiry);
    }
    if (flow.is_empty()) {
        flows_.erase(destination);
    }
}

template <class Predicate>
void LoadTable::drop_if(Predicate doomed) {
    next_expiry_ = never;
    for (auto& position : flows_) {
        const RouterId destination = position.first;
        Flow& flow = position.second;
        const std::size_t dropped = std::erase_if(
            flow.received, [&](const Received& entry) { return doomed(destination, entry); });
        if (dropped > 0) {
            contributions_ -= dropped;
            ++revision_;
            mark_changed(destination, flow);
        }
        for (const Received& entry : flow.received) {
            next_expiry_ = std::min(next_expiry_, entry.expiry);
        }
    }
    flows_.erase_if([](const auto& entry) { return entry.second.is_empty(); });
}

void LoadTable::retain(NeighbourId from, const std::set<RouterId>& kept) {
    drop_if([&](RouterId destination, const Received& entry) {
        return entry.from == from && !kept.contains(destination);
    });
}

void LoadTable::expire(Time now) {
    if (now >= next_expiry_) {
        drop_if([&](RouterId, const Received& entry) { return entry.expiry <= now; });
    }
}

Load LoadTable::forwarded(Load Received::*part) const {
    Load total = 0;
    for (const auto& [destination, flow] : flows_) {
        for (const Received& entry : flow.received) {
            total += destination == self_ ? 0 : entry.*part;
        }
    }
    return total;
}

Load LoadTable::own_load() const {
    return forwarded(&Received::amount);
}

Load LoadTable::estimated_load() const {
    return forwarded(&Received::estimated);
}

std::map<NeighbourId, Load> LoadTable::load_by_neighbour() const {
    std::map<NeighbourId, Load> loads;
    for (const auto& [destination, flow] : flows_) {
        for (const Received& entry : flow.received) {
            loads[entry.from] += entry.amount;
        }
    }
    return loads;
}

std::map<NeighbourId, Load> LoadTable::load_to_neighbours() const {
    std::map<NeighbourId, Load> loads;
    for (const auto& [destination, flow] : flows_) {
        for (const NeighbourId hop : flow.next_hops) {
            loads[hop] += share(destination, flow, hop).amount;
        }
    }
    return loads;
}

bool LoadTable::reaches(RouterId destination) const {
    const Flow* flow = flows_.find(destination);
    return flow != nullptr && !flow->next_hops.empty();
}

std::vector<RouterId> LoadTable::reachable() const {
    std::vector<RouterId> destinations;
    for (const auto& [destination, flow] : flows_) {
        if (!flow.next_hops.empty()) {
            destinations.push_back(destination);
        }
    }
    return destinations;
}

std::vector<Contribution> LoadTable::contributions_to(NeighbourId to) const {
    std::vector<Contribution> all;
    for (const auto& [destination, flow] : flows_) {
        if (flow.leaves_by(to)) {
            all.push_back(share(destination, flow, to));
        }
    }
    return all;
}

std::vector<Contribution> LoadTable::take_changes_for(NeighbourId to) {
    std::vector<Contribution> changes;
    if (const auto taken = changed_.extract(to)) {
        for (const RouterId destination : taken.mapped()) {
            const Flow* flow = flows_.find(destination);
            changes.push_back(flow != nullptr && flow->leaves_by(to) ? share(destination, *flow, to)
                                                                     : Contribution{destination});
        }
    }
    return changes;
}

}  // namespace centrality
