// What a link does to the datagrams that cross it in one direction.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>

#include "sim/random.hpp"

namespace sim {

/// The defaults stand for a veth pair on a busy host.
struct LinkModel {
    Duration delay = std::chrono::microseconds(100);
    /// Up to this much is added to the delay. Jitter alone keeps the order of datagrams.
    Duration jitter = std::chrono::microseconds(200);

    /// The chance that a datagram is lost.
    double loss = 0;
    /// A further chance for multicast datagrams only.
    double multicast_loss = 0;
    /// The share of time in which nothing passes, in bursts of `burst_length`. Directions of a
    /// link that have the same model fade together.
    double burst_loss = 0;
    Duration burst_length = std::chrono::milliseconds(200);

    /// The chance that a datagram arrives twice.
    double duplication = 0;
    /// The chance that a datagram, or its duplicate, is held for up to `reorder_delay` while later
    /// ones pass it.
    double reordering = 0;
    Duration reorder_delay = std::chrono::milliseconds(20);
};

/// The path from one router to one other on a link.
class Channel {
public:
    struct Arrivals {
        std::optional<Time> original;
        std::optional<Time> duplicate;
    };

    /// `fading` times the bursts, and is the same for all channels of a link.
    Channel(const LinkModel& model, Random random, Random fading)
        : model_(model), random_(random), fading_(fading) {}

    [[nodiscard]] const LinkModel& model() const { return model_; }
    void set_model(const LinkModel& model) { model_ = model; }

    /// The fate of a datagram sent at `now`.
    [[nodiscard]] Arrivals carry(Time now, bool multicast);

private:
    [[nodiscard]] bool in_burst(Time now) const;
    [[nodiscard]] Time arrival(Time now);

    LinkModel model_;
    Random random_;
    Random fading_;
    Time last_in_order_{};
};

}  // namespace sim
