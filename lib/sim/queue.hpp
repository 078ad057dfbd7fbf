// The rate of one direction of a link, and the packets that wait for it.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <optional>

#include "sim/random.hpp"

namespace sim {

/// The defaults are those of the weather.
struct QueueModel {
    /// A router can see that its packet still waits on its own interface, but not in a modem.
    enum class Place : std::uint8_t { router, modem };

    Place place = Place::router;
    double bits_per_second = 2e6;
    /// It holds as many bytes as it sends in this time.
    Duration length = std::chrono::seconds(1);
};

/// First in, first out. A packet that does not fit is dropped, so a small one may pass where a
/// large one does not.
class Queue {
public:
    explicit Queue(const QueueModel& model) : model_(model) {}

    [[nodiscard]] const QueueModel& model() const { return model_; }

    /// When the packet's last bit leaves; unset if it is dropped.
    [[nodiscard]] std::optional<Time> admit(Time now, std::size_t bytes) {
        const std::chrono::duration<double> sending(8 * static_cast<double>(bytes) /
                                                    model_.bits_per_second);
        const Time departure = std::max(now, empty_at_) + std::chrono::round<Duration>(sending);
        if (departure - now > model_.length) {
            return std::nullopt;
        }
        empty_at_ = departure;
        return departure;
    }

private:
    QueueModel model_;
    Time empty_at_{};
};

}  // namespace sim
