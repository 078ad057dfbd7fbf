// What one neighbour may make us do. See "Bounds for each neighbour" in docs/reference/protocol.md.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>

#include "babel/types.hpp"

namespace babel {

/// A leaky bucket that holds one `period`'s worth.
class RateLimit {
public:
    bool allows(std::uint64_t most, Time now, Duration period = std::chrono::seconds(1)) {
        const bool room = !is_spent(most, now, period);
        used_ += room ? 1 : 0;
        return room;
    }

    /// Counts what is refused too, so that a flood gets nothing through while it lasts.
    bool tolerates(std::uint64_t most, Time now, Duration period = std::chrono::seconds(1)) {
        const bool room = !is_spent(most, now, period);
        used_ += 1;
        return room;
    }

    bool is_spent(std::uint64_t most, Time now, Duration period = std::chrono::seconds(1)) {
        const auto size = static_cast<double>(most);
        const double leaked = size * (1.0 * (now - counted_at_) / period);
        used_ = std::max(std::min(used_, 2 * size) - leaked, 0.0);
        counted_at_ = now;
        return used_ + 1 > size;
    }

private:
    double used_ = 0;
    Time counted_at_;
};

struct Allowances {
    /// Our seqno must not gain half a circle while a distant router still remembers an old one.
    static constexpr std::uint64_t seqnos_a_second = 32;
    /// Each takes work in proportion to the neighbour's routes, or to the routers in the network.
    static constexpr std::uint64_t upheavals_a_second = 32;
    static constexpr std::uint64_t wakes_in_two_intervals = 16;
    static constexpr int intervals_between_jumps = 8;

    void count_upheaval(Time now) { upheavals.tolerates(upheavals_a_second, now); }
    [[nodiscard]] bool has_upset_too_much(Time now) {
        return upheavals.is_spent(upheavals_a_second, now);
    }

    /// Counted apart, so that a flood of requests leaves its probes answered.
    RateLimit answers;
    RateLimit acknowledgments;
    RateLimit seqnos;
    RateLimit jumps;
    /// New costs, new capabilities and whole states.
    RateLimit upheavals;
    RateLimit wakes;
};

}  // namespace babel
