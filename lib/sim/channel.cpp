#include "sim/channel.hpp"

#include <algorithm>

namespace sim {

Channel::Arrivals Channel::carry(Time now, bool multicast) {
    if (in_burst(now) || random_.chance(model_.loss) ||
        (multicast && random_.chance(model_.multicast_loss))) {
        return {};
    }
    Arrivals arrivals{.original = arrival(now)};
    if (random_.chance(model_.duplication)) {
        arrivals.duplicate = arrival(now);
    }
    return arrivals;
}

bool Channel::in_burst(Time now) const {
    if (model_.burst_loss <= 0) {
        return false;
    }
    const auto slot = static_cast<std::uint64_t>(now.time_since_epoch() / model_.burst_length);
    return fading_.branch(slot).chance(model_.burst_loss);
}

Time Channel::arrival(Time now) {
    const Time due = now + model_.delay + random_.between({}, model_.jitter);
    if (random_.chance(model_.reordering)) {
        return due + random_.between({}, model_.reorder_delay);
    }
    last_in_order_ = std::max(last_in_order_, due);
    return last_in_order_;
}

}  // namespace sim
