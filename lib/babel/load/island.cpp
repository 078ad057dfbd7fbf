#include "babel/load/island.hpp"

#include <algorithm>
#include <utility>

namespace babel {

Time Island::watch(std::span<const Interface> interfaces, bool mixed, std::uint32_t highest,
                   Duration base, Time now) {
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
    owes_call_ |= may_split;
    // Any router looks like a stock one until its report is here.
    const Time sure = may_split ? now : now + answer_intervals / 2 * base;
    call_at_ = owes_call_ && mixed ? std::min(call_at_, sure) : never;
    if (call_at_ <= now) {
        owes_call_ = false;
        call_at_ = never;
        hear(std::max(latest_, highest) + 1, base, now);
    }
    return call_at_;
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
