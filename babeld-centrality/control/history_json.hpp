// The history as the local socket gives it: one line of JSON.
#pragma once

#include <optional>
#include <string>

#include "control/history.hpp"

namespace babeld {

/// With `wanted`, only the changes of the routes that hold it.
[[nodiscard]] std::string history_json(babel::RouterId id, const History& history,
                                       const std::optional<babel::Prefix>& wanted, babel::Time now);

}  // namespace babeld
