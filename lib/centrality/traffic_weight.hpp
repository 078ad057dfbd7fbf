// A router's weight from its measured traffic, steady enough for timers to follow.
#pragma once

#include "centrality/types.hpp"

namespace centrality {

/// The mean is geometric, so a burst counts by its length far more than by its height. The weight
/// follows it in steps, because each step changes contributions all over the network.
class TrafficWeight {
public:
    /// The number of samples that the mean remembers.
    static constexpr int memory = 75;

    /// Takes the rate since the last sample. One under 1 counts as 1.
    void record(double rate);
    [[nodiscard]] Load value() const { return value_; }

private:
    double mean_log_ = 0;
    int samples_ = 0;
    Load value_ = 1;
};

}  // namespace centrality
