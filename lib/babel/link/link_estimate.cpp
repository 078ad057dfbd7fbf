#include "babel/link/link_estimate.hpp"

#include <utility>

namespace babel {

using namespace std::chrono_literals;

void LossRate::record_one(double failed) {
    recent_ += (failed - recent_) / 12;
    failures_ += failed - failures_ / 128;
    trials_ += 1 - trials_ / 128;
    lossy_ = failures_ / trials_ > (lossy_ ? 0.005 : 0.03);
}

void LossRate::record(unsigned failures, unsigned successes) {
    for (unsigned trial = 0; trial < failures + successes; ++trial) {
        record_one(trial < failures ? 1 : 0);
    }
}

double LossRate::cautious() const {
    return std::max(recent_, (failures_ + 0.25) / (trials_ + 1));
}

void RoundTrip::start_from(Duration sample) {
    mean_ = sample;
    deviation_ = sample / 4;
    short_run_ = 0;
}

void RoundTrip::record(Duration sample) {
    // A queue is soon gone, so it is measured again often. A delay that stays is the link's own.
    least_ = long_run_ == 64 ? sample : std::min(least_, sample);
    long_run_ = sample > 2 * least_ + 20ms ? long_run_ + 1 : 0;
    if (!mean_) {
        start_from(sample);
        return;
    }
    if (short_run_ == 0) {
        good_for_ =
            sample > timeout({})
                ? 1
                : std::min(2 * good_for_, *mean_ > 2 * least_ + 20ms || long_run_ > 0 ? 4 : 120);
        longest_short_ = {};
    }
    short_run_ = 2 * sample < *mean_ ? short_run_ + 1 : 0;
    longest_short_ = std::max(longest_short_, sample);
    if (short_run_ == 4) {
        start_from(longest_short_);
        return;
    }
    deviation_ += (std::chrono::abs(sample - *mean_) - deviation_) / 4;
    *mean_ += (sample - *mean_) / 8;
}

Duration RoundTrip::timeout(Duration unknown) const {
    // The floor covers the centisecond for which a stock router may sit on its answer, twice.
    return mean_ ? *mean_ + std::max<Duration>(4 * deviation_, 20ms) : unknown;
}

std::optional<int> RoundTrip::good_for() const {
    if (mean_ && timeout({}) <= 25ms) {
        return std::nullopt;
    }
    return !mean_ || short_run_ > 0 ? 0 : good_for_;
}

void Lateness::record(Duration late, bool punctual) {
    calm_worst_ = std::max(calm_run_ == 0 ? Duration{} : calm_worst_, late);
    calm_run_ = 8 * std::chrono::abs(late) < allowance() ? calm_run_ + 1 : 0;
    if (calm_run_ >= (punctual ? 4 : 16)) {
        // The queue or the stall that was allowed for is over.
        current_ = earlier_ = calm_worst_;
        calm_run_ = 0;
        return;
    }
    // A habit is learnt within a few Hellos, while a single hiccup moves the allowance little.
    current_ = std::max(current_, std::min(late, 2 * allowance()));
    if (++count_ % 64 == 0) {
        earlier_ = std::exchange(current_, {});
    }
}

Duration Lateness::allowance() const {
    return std::max(current_, earlier_) * 9 / 8 + 5ms;
}

}  // namespace babel
