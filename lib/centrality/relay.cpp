#include "centrality/relay.hpp"

#include <algorithm>
#include <utility>

namespace centrality {
namespace {

/// Returns how many entries went.
template <class Held>
std::size_t drop_expired(RouterMap<std::vector<Held>>& held, Time now) {
    std::size_t dropped = 0;
    for (auto& [destination, entries] : held) {
        dropped += std::erase_if(entries, [&](const Held& entry) { return entry.expiry <= now; });
    }
    held.erase_if([](const auto& entry) { return entry.second.empty(); });
    return dropped;
}

template <class Value>
bool has_room(const RouterMap<Value>& held, RouterId destination) {
    return held.size() < max_routers || held.find(destination) != nullptr;
}

auto key_of(const RelayedContribution& contribution) {
    return std::pair(contribution.source, contribution.next_hop);
}

}  // namespace

bool RelayBuffer::receive(NeighbourId from, RouterId destination,
                          std::span<const RelayedContribution> attached, Time expiry) {
    if (!has_room(held_, destination)) {
        return false;
    }
    std::vector<Held>& entries = held_[destination];
    const std::span old(std::ranges::lower_bound(entries, from, {}, &Held::from),
                        std::ranges::upper_bound(entries, from, {}, &Held::from));
    if (std::ranges::equal(old, attached, {}, &Held::contribution)) {
        for (Held& entry : old) {
            entry.expiry = expiry;
        }
        return false;
    }
    size_ -= old.size();
    attached = attached.first(std::min(attached.size(), max_relayed - size_));
    size_ += attached.size();
    const auto first = entries.begin() + (old.data() - entries.data());
    auto place =
        entries.insert(entries.erase(first, first + std::ssize(old)), attached.size(), Held{});
    for (const RelayedContribution& contribution : attached) {
        *place++ = {from, contribution, expiry};
    }
    return true;
}

bool RelayBuffer::expire(Time now) {
    const std::size_t dropped = drop_expired(held_, now);
    size_ -= dropped;
    return dropped > 0;
}

void RelayBuffer::contents(RouterId destination, std::vector<RelayedContribution>& out) const {
    if (const auto* entries = held_.find(destination)) {
        for (const Held& entry : *entries) {
            out.push_back(entry.contribution);
        }
    }
}

bool RelayedLoadTable::receive(RouterId destination, std::span<const RelayedContribution> attached,
                               Time expiry) {
    if (destination == self_ || attached.empty() || !has_room(held_, destination)) {
        return false;
    }
    std::vector<Held>& entries = held_[destination];
    bool changed = false;
    for (const RelayedContribution& contribution : attached) {
        const auto place = std::partition_point(
            entries.begin(), entries.end(),
            [&](const Held& entry) { return key_of(entry.contribution) < key_of(contribution); });
        if (place != entries.end() && key_of(place->contribution) == key_of(contribution)) {
            changed |= place->contribution != contribution;
            *place = {contribution, expiry};
        } else if (size_ < max_relayed) {
            entries.insert(place, {contribution, expiry});
            ++size_;
            changed = true;
        }
    }
    return changed;
}

bool RelayedLoadTable::expire(Time now) {
    const std::size_t dropped = drop_expired(held_, now);
    size_ -= dropped;
    return dropped > 0;
}

Load RelayedLoadTable::sum(const std::vector<Held>& entries) {
    Load total = 0;
    for (const Held& entry : entries) {
        total += entry.contribution.amount;
    }
    return total;
}

RelayedContribution RelayedLoadTable::contribution(RouterId destination, RouterId next_hop,
                                                   std::size_t ways) const {
    const auto* entries = held_.find(destination);
    const Load total = weight_ + (entries == nullptr ? 0 : sum(*entries));
    return {self_, next_hop, total / static_cast<Load>(ways)};
}

Load RelayedLoadTable::own_load() const {
    Load total = 0;
    for (const auto& [destination, entries] : held_) {
        total += sum(entries);
    }
    return total;
}

}  // namespace centrality
