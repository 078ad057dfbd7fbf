// The lines of the filter language, and what they make of the kernel's routes and addresses.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "babel/routing/filter.hpp"
#include "config/words.hpp"

namespace config {

enum class FilterKind : std::uint8_t { in, out, redistribute, install };

/// Reads what follows the filter's first word. Warns of a line that can match nothing.
[[nodiscard]] babel::Filter read_filter(Words& words, FilterKind kind);

struct Announcement {
    babel::RouteKey key;
    babel::Metric metric;
};

/// The first filter that matches decides. If none does, addresses are announced and routes not.
[[nodiscard]] std::optional<Announcement> redistribute(std::span<const babel::Filter> filters,
                                                       const babel::Subject& subject);

}  // namespace config
