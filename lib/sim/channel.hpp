// What a link does to the datagrams that cross it in one direction.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>

#include "sim/queue.hpp"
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
    /// The same for unicast, echoes and data included.
    double unicast_loss = 0;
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
        /// Until then the sender can see that it has not left.
        Time in_own_queue_until{};
    };

    /// `fading` times the bursts, and is the same for all channels of a link.
    Channel(const LinkModel& model, Random random, Random fading)
        : model_(model), random_(random), fading_(fading) {}

    [[nodiscard]] const LinkModel& model() const { return model_; }
    void set_model(const LinkModel& model) { model_ = model; }

    [[nodiscard]] bool has_queue() const { return queue_.has_value(); }
    [[nodiscard]] bool queues_in(QueueModel::Place place) const {
        return queue_ && queue_->model().place == place;
    }
    void set_queue(const QueueModel& model) { queue_.emplace(model); }

    /// The fate of a packet sent at `now`. Its `bytes` matter only to a queue.
    [[nodiscard]] Arrivals carry(Time now, bool multicast, std::size_t bytes = 0);

private:
    [[nodiscard]] bool in_burst(Time now) const;
    [[nodiscard]] Time arrival(Time now);

    LinkModel model_;
    std::optional<Queue> queue_;
    Random random_;
    Random fading_;
    Time last_in_order_{};
};

}  // namespace sim
