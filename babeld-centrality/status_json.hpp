// The Router's state as the local socket gives it: one line of JSON, with times in seconds.
#pragma once

#include <span>
#include <string>

#include "babel/status.hpp"

namespace babeld {

[[nodiscard]] std::string status_json(const babel::RouterStatus& status);
[[nodiscard]] std::string neighbours_json(const babel::RouterStatus& status);
[[nodiscard]] std::string load_json(const babel::RouterStatus& status);
[[nodiscard]] std::string routes_json(const babel::RouterStatus& status,
                                      std::span<const babel::RouteStatus> routes);

}  // namespace babeld
