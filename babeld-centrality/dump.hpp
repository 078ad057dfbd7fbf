// The Router's state in the lines of babeld's `dump` and `monitor`.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "babel/status.hpp"

namespace babeld {

/// Interfaces, neighbours, local routes and learnt ones, a line each and without the leading "add".
/// The first two words of a line name its subject for as long as that exists.
using Dump = std::vector<std::string>;

[[nodiscard]] Dump make_dump(const babel::RouterStatus& status,
                             std::span<const babel::RouteStatus> routes);

/// The "flush", "add" and "change" lines that lead from one to the other.
[[nodiscard]] std::string differences(const Dump& before, const Dump& after);

}  // namespace babeld
