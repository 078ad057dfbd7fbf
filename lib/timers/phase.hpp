// Spreads a router's Hellos over its interfaces in time.
//
// The first neighbour to miss a Hello wakes the others. So a failure is noticed at the router's
// next Hello on any interface, and the mean wait for that is the sum of the squared gaps between
// all its Hellos, divided by twice the period.
#pragma once

#include <span>
#include <vector>

#include "centrality/types.hpp"

namespace timers {

/// Hellos at `offset + k * interval` for every whole k.
struct Beat {
    centrality::Duration interval{};
    centrality::Duration offset{};
};

/// New offsets, each within its interval, that shorten the mean wait over `period`. Beats that
/// are well placed already stay where they are.
[[nodiscard]] std::vector<Beat> spread(std::span<const Beat> beats, centrality::Duration period);

}  // namespace timers
