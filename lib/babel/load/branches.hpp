// Finds the links outside the network's 2-core by peeling leaves off, one router at a time.
#pragma once

#include <cstdint>
#include <span>

#include "babel/link/interface.hpp"

namespace babel {

enum class LinkRole : std::uint8_t {
    /// There may be a way round it.
    core,
    /// One side is a dead end, so haste saves nothing.
    stub,
    /// One side is a dead end, but holds a prefix that can also be reached elsewhere.
    gateway_branch,
};

/// The neighbour's link has been up, and its state known, for long enough that routes and
/// contributions have moved onto it.
[[nodiscard]] Time settles_at(const Interface& interface, const Neighbour& neighbour);

/// Works out what to tell each interface's neighbours: our side is a dead end if all our other
/// links lead to dead ends. `gateway` says that we share a prefix with another origin.
void update_branches(std::span<Interface> interfaces, bool gateway, Time now);

[[nodiscard]] LinkRole role_of(const Interface& interface);

/// Traffic might go another way if a neighbour on the interface were lost.
[[nodiscard]] inline bool has_way_round(const Interface& interface) {
    return role_of(interface) != LinkRole::stub || interface.usable_count() > 1;
}

}  // namespace babel
