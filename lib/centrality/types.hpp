// The vocabulary of the distributed algorithms. The host protocol chooses the identifiers and
// owns the clock.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>

namespace centrality {

/// Names a router throughout the network.
enum class RouterId : std::uint64_t {};

/// Names an adjacency, at one router only.
enum class NeighbourId : std::uint32_t {};

/// An amount of traffic. With unit weights it counts ordered pairs of routers.
using Load = double;

using Duration = std::chrono::microseconds;

/// Any monotonic clock, real or virtual. It has no `now()`: callers pass the time in.
struct HostClock {};
using Time = std::chrono::time_point<HostClock, Duration>;

inline constexpr Time never = Time::max();

/// What a router hears about further routers is refused.
inline constexpr std::size_t max_routers = 1 << 14;

}  // namespace centrality
