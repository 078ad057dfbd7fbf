// How an interface chooses its Hello interval, and why it has the one it has.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace timers {

enum class Policy : std::uint8_t {
    /// The base interval.
    fixed,
    /// One interval for the router, from its load and degree (Maccari et al., Eq. 17).
    node,
    /// An interval for each interface, from the load that enters by it; stub links go slow.
    link,
};

enum class Reason : std::uint8_t {
    fixed,
    no_neighbour,
    stock_neighbour,
    learning,
    node_load,
    link_load,
    stub,
    gateway_branch,
    lossy_link,
    at_minimum,
    at_maximum,
    estimated_load,
};

[[nodiscard]] std::string_view to_string(Policy policy);
[[nodiscard]] std::optional<Policy> parse_policy(std::string_view text);

/// A few words joined by hyphens, such as "stock-neighbour".
[[nodiscard]] std::string_view to_string(Reason reason);

}  // namespace timers
