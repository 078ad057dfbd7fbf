// Keeps traffic off a link that keeps going down.
#pragma once

#include <algorithm>
#include <cmath>

#include "babel/types.hpp"

namespace babel {

/// A damped link is dear rather than down, so it still serves where it is the only way.
class FlapDamper {
public:
    static constexpr Metric penalty{4096};

    /// Each fall counts one, and the count halves in 60 base intervals.
    void went_down(Duration base, Time now) {
        falls_ = falls(base, now) + 1;
        counted_at_ = now;
    }

    /// From the third fall on, damps for 8 base intervals, doubling with each fall up to 60.
    void came_up(Duration base, Time now) {
        if (const double count = falls(base, now); count > 2.25) {
            const double intervals = std::min(std::exp2(count), 60.0);
            until_ = now + std::chrono::duration_cast<Duration>(base * intervals);
        }
    }

    /// Returns whether the damping has just ended.
    bool expire(Time now) {
        const bool over = until_ <= now;
        until_ = over ? never : until_;
        return over;
    }

    [[nodiscard]] bool is_damped() const { return until_ != never; }
    [[nodiscard]] Time deadline() const { return until_; }

private:
    [[nodiscard]] double falls(Duration base, Time now) const {
        return falls_ > 0 ? falls_ * std::exp2((counted_at_ - now) / (60.0 * base)) : 0;
    }

    double falls_ = 0;
    Time counted_at_;
    Time until_ = never;
};

}  // namespace babel
