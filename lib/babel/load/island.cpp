#include "babel/load/island.hpp"

#include <algorithm>
#include <utility>

namespace babel {

void Island::watch(std::span<const Interface> interfaces, bool mixed, Duration base, Time now) {
    std::vector<NeighbourId> upgraded;
    std::vector<NeighbourId> stock;
    for (const Interface& interface : interfaces) {
        for (const Neighbour& neighbour : interface.neighbours) {
            if (neighbour.is_usable()) {
                (neighbour.peer.can(wire::can_load) ? upgraded : stock).push_back(neighbour.ref.id);
            }
        }
    }
    std::ranges::sort(upgraded);
    std::ranges::sort(stock);
    // A new stock neighbour may be one of us that was downgraded while it was out of reach.
    const bool may_split =
        !std::ranges::includes(upgraded, upgraded_) || !std::ranges::includes(stock_, stock);
    upgraded_ = std::move(upgraded);
    stock_ = std::move(stock);
    if (may_split && mixed) {
        hear(latest_ + 1, base, now);
    }
}

bool Island::hear(std::uint32_t roll_call, Duration base, Time now) {
    if (roll_call <= latest_) {
        return false;
    }
    latest_ = roll_call;
    advance(base, now);
    return true;
}

void Island::advance(Duration base, Time now) {
    if (deadline_ <= now) {
        closed_ = closing_;
        deadline_ = never;
    }
    if (deadline_ == never && closed_ < latest_) {
        closing_ = latest_;
        deadline_ = now + answer_intervals * base;
    }
}

}  // namespace babel
