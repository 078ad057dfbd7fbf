#include "centrality/traffic_weight.hpp"

#include <algorithm>
#include <cmath>

namespace centrality {
namespace {

/// In doublings: a quarter more, or a fifth less.
constexpr double step = 0.32;
constexpr double highest_rate = 0x1p64;

}  // namespace

void TrafficWeight::record(double rate) {
    const double sample = std::log2(rate > 1 ? std::min(rate, highest_rate) : 1);
    samples_ = std::min(samples_ + 1, memory);
    mean_log_ += (sample - mean_log_) / samples_;
    if (std::abs(mean_log_ - std::log2(value_)) > step) {
        value_ = std::round(std::exp2(mean_log_));
    }
}

}  // namespace centrality
