// What a link has been like: its loss, its round-trip time and how late the neighbour's Hellos run.
#pragma once

#include <optional>

#include "babel/types.hpp"

namespace babel {

/// The share of trials that fail, seen over a short and a long memory.
class LossRate {
public:
    void record(unsigned failures, unsigned successes);
    /// The worse of the two views, and never zero: a short clean record proves little.
    [[nodiscard]] double cautious() const;
    /// The long view alone.
    [[nodiscard]] double usual() const { return trials_ > 0 ? failures_ / trials_ : 0; }
    /// Loss is habitual. Enters at 3% and leaves at 0.5%, so that it does not flicker.
    [[nodiscard]] bool is_lossy() const { return lossy_; }

private:
    void record_one(double failed);

    double recent_ = 0;
    double failures_ = 0;
    double trials_ = 0;
    bool lossy_ = false;
};

/// Smoothed as in RFC 6298. Samples are rare, so one taken in a busy moment would stand for good:
/// a long time is measured again, and a run of much shorter samples replaces it.
class RoundTrip {
public:
    void record(Duration sample);
    [[nodiscard]] std::optional<Duration> mean() const { return mean_; }
    /// How long an answer may take; `unknown` before the first sample.
    [[nodiscard]] Duration timeout(Duration unknown) const;
    /// Base intervals from the last sample until another is wanted; unset if none is.
    [[nodiscard]] std::optional<int> good_for() const;

private:
    void start_from(Duration sample);

    std::optional<Duration> mean_;
    Duration deviation_{};
    int good_for_ = 1;
    /// The link without a queue, and how many samples in a row were far above that.
    Duration least_ = Duration::max();
    int long_run_ = 0;
    /// The latest samples that were all under half the mean: how many, and the longest.
    int short_run_ = 0;
    Duration longest_short_{};
};

/// How long after its announced interval a neighbour's Hello may still be expected.
class Lateness {
public:
    /// What to assume until a block of Hellos has been seen.
    void assume(Duration lateness) { earlier_ = lateness; }
    /// A `punctual` neighbour has no habit of being late, so it is trusted again sooner.
    void record(Duration late, bool punctual);
    [[nodiscard]] Duration allowance() const;

private:
    /// The worst in the current block of Hellos, and in the one before.
    Duration current_{};
    Duration earlier_{};
    unsigned count_ = 0;
    /// The latest Hellos that were all far closer to their time than is allowed: how many, and the
    /// worst.
    unsigned calm_run_ = 0;
    Duration calm_worst_{};
};

}  // namespace babel
