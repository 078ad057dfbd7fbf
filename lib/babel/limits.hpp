// How much a Router takes on. Past a limit it refuses, counts, and keeps what it has.
#pragma once

#include <chrono>
#include <cstdint>

namespace babel {

struct Limits {
    /// On each interface.
    std::uint64_t neighbours = 1024;
    /// One for each prefix and neighbour.
    std::uint64_t routes = 2'000'000;
    /// Feasibility distances. A route that would need another is not announced.
    std::uint64_t sources = 2'000'000;
    /// Pending seqno requests.
    std::uint64_t requests = 16384;
    /// A second, to each neighbour: so many answers to requests, and as many acknowledgments.
    std::uint64_t replies = 100'000;

    friend bool operator==(const Limits&, const Limits&) = default;
};

/// Of a graceful restart. The routes that are kept meanwhile must not outlast the feasibility
/// distances at their next hops, which live three minutes.
inline constexpr std::chrono::seconds longest_absence{120};

/// The same fields count the refusals.
inline constexpr Limits no_refusals{0, 0, 0, 0, 0};

}  // namespace babel
