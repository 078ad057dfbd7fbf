#include "offline/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "primitives/random.hpp"

namespace offline {
namespace {

/// Ranks, less their mean.
std::vector<double> centred_ranks(std::span<const double> values) {
    std::vector<std::size_t> order(values.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](std::size_t at) { return values[at]; });
    std::vector<double> ranks(values.size());
    for (std::size_t first = 0, end = 1; first < order.size(); first = end++) {
        const double value = values[order[first]];
        while (end < order.size() && values[order[end]] - value <= 1e-9 * std::abs(value)) {
            ++end;
        }
        for (std::size_t at = first; at < end; ++at) {
            ranks[order[at]] =
                (static_cast<double>(first + end) - static_cast<double>(order.size())) / 2;
        }
    }
    return ranks;
}

double dot(const std::vector<double>& x, const std::vector<double>& y) {
    return std::inner_product(x.begin(), x.end(), y.begin(), 0.0);
}

}  // namespace

std::optional<double> spearman(std::span<const double> x, std::span<const double> y) {
    const std::vector<double> a = centred_ranks(x);
    const std::vector<double> b = centred_ranks(y);
    const double spread = std::sqrt(dot(a, a) * dot(b, b));
    return spread > 0 ? std::optional(dot(a, b) / spread) : std::nullopt;
}

double quantile(std::vector<double> values, double fraction) {
    if (values.empty()) {
        return 0;
    }
    std::ranges::sort(values);
    const double position = fraction * static_cast<double>(values.size() - 1);
    const auto below = static_cast<std::size_t>(position);
    return std::lerp(values[below], values[std::min(below + 1, values.size() - 1)],
                     position - std::floor(position));
}

Interval ratio_interval(std::span<const double> x, std::span<const double> y, std::uint64_t seed) {
    constexpr int resamples = 5000;
    primitives::Random random(seed);
    std::vector<double> ratios;
    for (int resample = 0; resample < resamples; ++resample) {
        double x_sum = 0;
        double y_sum = 0;
        for (std::size_t draw = 0; draw < x.size(); ++draw) {
            const std::size_t at = random.below(x.size());
            x_sum += x[at];
            y_sum += y[at];
        }
        if (y_sum > 0) {
            ratios.push_back(x_sum / y_sum);
        }
    }
    return {quantile(ratios, 0.025), quantile(ratios, 0.975)};
}

}  // namespace offline
