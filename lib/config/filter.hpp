// Which of the kernel's routes and addresses are announced, and at what metric.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "babel/address.hpp"
#include "babel/types.hpp"
#include "config/words.hpp"

namespace config {

/// One `redistribute` line.
struct Filter {
    std::optional<babel::Prefix> within;
    /// In the family of `within`. Without that, limits on the length select IPv6 only.
    unsigned min_length = 0;
    unsigned max_length = 128;
    /// If unset, every protocol but "boot".
    std::optional<std::uint8_t> protocol;
    /// Matches the router's addresses instead of routes.
    bool local = false;
    std::optional<std::string> interface;
    /// Infinite for `deny`.
    babel::Metric metric{0};
};

/// A kernel route, or one of the router's addresses.
struct Candidate {
    babel::Prefix prefix;
    /// Unset for an address.
    std::optional<std::uint8_t> protocol;
    std::string_view interface;
};

/// Reads what follows the word `redistribute`.
[[nodiscard]] Filter read_filter(Words& words);

/// The first filter that matches decides. If none does, addresses are announced and routes not.
[[nodiscard]] std::optional<babel::Metric> redistribution_metric(std::span<const Filter> filters,
                                                                 const Candidate& candidate);

}  // namespace config
