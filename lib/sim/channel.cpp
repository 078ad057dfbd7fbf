#include "sim/channel.hpp"

#include <algorithm>

namespace sim {

Channel::Arrivals Channel::carry(Time now, bool multicast, std::size_t bytes) {
    Arrivals arrivals;
    const std::optional<Time> departure = queue_ ? queue_->admit(now, bytes) : now;
    if (!departure) {
        return arrivals;
    }
    if (queues_in(QueueModel::Place::router)) {
        arrivals.in_own_queue_until = *departure;
    }
    if (in_burst(*departure) || random_.chance(model_.loss) ||
        random_.chance(multicast ? model_.multicast_loss : model_.unicast_loss)) {
        return arrivals;
    }
    arrivals.original = arrival(*departure);
    if (random_.chance(model_.duplication)) {
        arrivals.duplicate = arrival(*departure);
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
