#include "timers/budget.hpp"

#include <algorithm>
#include <cmath>

namespace timers {
namespace {

constexpr Duration centisecond = std::chrono::milliseconds(10);
constexpr Duration longest = 0xFFFE * centisecond;

/// The interval divides by the root of the load. With this floor, idle interfaces sit at their
/// longest interval until all others are at their shortest, and then share what is left.
constexpr Load least_load = 1e-12;

/// What a unit of load counts for when its router fails, against when one link does. A link's
/// failure is watched for from both ends, which makes 2, and a router is taken to fail
/// four times as often as a single link.
constexpr double router_failure_weight = 8;
/// Loads within this factor would get intervals within 26% of their pooled one.
constexpr double pooled_spread = 2.5;

double micros(Duration duration) {
    return static_cast<double>(duration.count());
}

Duration smooth(double ideal) {
    return std::llround(ideal / micros(centisecond)) * centisecond;
}

Duration stepped(double ideal, Duration base) {
    const Duration period = 4 * base;
    const double exact = micros(period) / ideal;
    if (exact < 1) {
        return smooth(ideal);
    }
    // The sum of load * interval + price / interval is least at the geometrically nearest step.
    auto hellos = static_cast<Duration::rep>(exact);
    if (exact * exact > static_cast<double>(hellos * (hellos + 1))) {
        ++hellos;
    }
    return (period + Duration(hellos - 1)) / hellos;
}

double hello_rate(std::span<const Claim> claims, double scale) {
    double rate = 0;
    for (const Claim& claim : claims) {
        rate += claim.count / micros(interval_at(claim, scale));
    }
    return rate;
}

}  // namespace

Range Range::around(Duration base) {
    const Duration tenth = (base / 10 + centisecond - Duration(1)) / centisecond * centisecond;
    return {base, std::min(base, tenth), std::max(base, std::min(4 * base, longest))};
}

Range Range::for_a_way_round() const {
    return {base, min, std::min(max, 2 * base)};
}

Claim node_claim(Range range, Load load, std::uint32_t degree) {
    return {range, Pace::smooth, load / std::max(degree, 1U), degree};
}

Claim link_claim(Range range, Load entering) {
    return {range, Pace::stepped, entering, 1};
}

Claim stub_claim(Range range) {
    return {range, Pace::parked, 0, 1};
}

void allow_for_waking(std::span<Claim*> claims, Load forwarded) {
    // One more Hello saves load / rate^2 for the link, and forwarded / (sum of rates)^2 for the
    // router. The rates go with the square roots of the loads.
    double rates = 0;
    for (const Claim* claim : claims) {
        rates += std::sqrt(claim->load);
    }
    const double factor = rates > 0 ? 1 + router_failure_weight * forwarded / (rates * rates) : 1;

    std::sort(claims.begin(), claims.end(), [](const Claim* a, const Claim* b) { return *a > *b; });
    for (auto first = claims.begin(); first != claims.end();) {
        const auto last = std::find_if(first, claims.end(), [&](const Claim* claim) {
            return claim->range != (*first)->range || claim->load * pooled_spread < (*first)->load;
        });
        Load sum = 0;
        std::for_each(first, last, [&](const Claim* claim) { sum += claim->load; });
        const Load pooled = factor * sum / static_cast<Load>(last - first);
        std::for_each(first, last, [&](Claim* claim) { claim->load = pooled; });
        first = last;
    }
}

Duration interval_at(const Claim& claim, double scale) {
    const Range& range = claim.range;
    const double ideal = scale * micros(range.base) / std::sqrt(std::max(claim.load, least_load));
    if (claim.pace == Pace::parked || ideal >= micros(range.max)) {
        return range.max;
    }
    if (ideal <= micros(range.min)) {
        return range.min;
    }
    const Duration rounded =
        claim.pace == Pace::smooth ? smooth(ideal) : stepped(ideal, range.base);
    return std::clamp(rounded, range.min, range.max);
}

double solve_scale(std::span<const Claim> claims) {
    double budget = 0;
    for (const Claim& claim : claims) {
        budget += claim.count / micros(claim.range.base);
    }
    budget *= 1 + 1e-9;

    // The rate falls as the scale grows, so bisect on the scale's exponent.
    double over = -64;
    double within = 192;
    for (int step = 0; step < 28; ++step) {
        const double middle = (over + within) / 2;
        (hello_rate(claims, std::exp2(middle)) > budget ? over : within) = middle;
    }
    return std::exp2(within);
}

}  // namespace timers
