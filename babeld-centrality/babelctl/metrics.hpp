// The daemon's state as metrics for Prometheus.
#pragma once

#include <string>

#include "control/local_address.hpp"

namespace babelctl {

/// Prometheus's text format, or the same as JSON. What an older daemon does not tell is left out.
[[nodiscard]] std::string fetch_metrics(const babeld::LocalAddress& address, bool json);

}  // namespace babelctl
