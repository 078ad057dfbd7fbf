// Rank correlation, quantiles and the bootstrap.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace offline {

/// Spearman's coefficient of two lists of one length. Values that agree to 1e-9 share their mean
/// rank. Unset if either list is constant.
[[nodiscard]] std::optional<double> spearman(std::span<const double> x, std::span<const double> y);

/// Interpolates between neighbours; 0 for no values.
[[nodiscard]] double quantile(std::vector<double> values, double fraction);

struct Interval {
    double low = 0;
    double high = 0;
};

/// The 95% percentile bootstrap interval of sum(x) / sum(y), from 5000 resamples of the pairs.
/// Resamples in which y sums to 0 are left out.
[[nodiscard]] Interval ratio_interval(std::span<const double> x, std::span<const double> y,
                                      std::uint64_t seed);

}  // namespace offline
