// Shares a network's Hello budget among its interfaces (Maccari et al., Eq. 17, with clamps).
//
// Every interface puts in the Hellos that it would send at its base interval, and takes out
//
//     interval = clamp(scale * base / sqrt(load), min, max)
//
// The scale depends on the claims alone, and the claims on no interval. So routers that hold the
// same claims find the same scale, and there is no feedback that could oscillate.
#pragma once

#include <compare>
#include <cstdint>
#include <span>

#include "centrality/types.hpp"

namespace timers {

using centrality::Duration;
using centrality::Load;

/// An interface's untuned Hello interval and the limits of tuning.
struct Range {
    Duration base{};
    Duration min{};
    Duration max{};

    /// A tenth of the base to four times the base, within what Babel's 16 bits can announce.
    [[nodiscard]] static Range around(Duration base);
    /// At most twice the base, so that one missed Hello shows no later than two at the base would.
    [[nodiscard]] Range for_a_way_round() const;

    friend auto operator<=>(const Range&, const Range&) = default;
};

enum class Pace : std::uint8_t {
    /// Any whole number of centiseconds.
    smooth,
    /// A whole fraction of four base intervals, so that each periodic update meets a Hello.
    stepped,
    /// The longest interval, whatever the scale.
    parked,
};

/// What `count` like interfaces ask of the budget.
struct Claim {
    Range range;
    Pace pace = Pace::smooth;
    Load load = 0;
    std::uint32_t count = 1;

    friend auto operator<=>(const Claim&, const Claim&) = default;
};

/// Eq. 17: the `degree` interfaces of a router that forwards `load` share one interval.
[[nodiscard]] Claim node_claim(Range range, Load load, std::uint32_t degree);

/// One interface, by the load that enters it from all its neighbours together.
[[nodiscard]] Claim link_claim(Range range, Load entering);

/// An interface on a link that has no way round it.
[[nodiscard]] Claim stub_claim(Range range);

/// Adjusts the link claims of one router whose neighbours wake each other. Any one missed Hello
/// then reveals the router's failure, so the Hellos of all its interfaces protect `forwarded`
/// together: each claim grows by what one more Hello is worth to that, which is little at a hub.
/// Similar claims are then made equal, because only equal intervals interleave evenly.
void allow_for_waking(std::span<Claim*> claims, Load forwarded);

/// The smallest scale at which the claims stay within their budget. Costs O(claims).
[[nodiscard]] double solve_scale(std::span<const Claim> claims);

[[nodiscard]] Duration interval_at(const Claim& claim, double scale);

}  // namespace timers
