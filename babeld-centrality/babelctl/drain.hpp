// Watches traffic leave a router that has been told to drain.
#pragma once

#include <string>

#include "control/local_address.hpp"

namespace babelctl {

/// Waits until the router's load is 0 or has stopped falling, and returns a line or a JSON object
/// that says which. Throws if the router is undrained meanwhile.
[[nodiscard]] std::string await_drain(const babeld::LocalAddress& address, bool json);

}  // namespace babelctl
