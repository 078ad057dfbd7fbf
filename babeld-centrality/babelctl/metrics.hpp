// The daemon's state as metrics for Prometheus.
#pragma once

#include <string>

namespace babelctl {

/// From the replies to `status` and `routes`: Prometheus's text format, or the same as JSON.
[[nodiscard]] std::string as_metrics(const std::string& status, const std::string& routes,
                                     bool json);

}  // namespace babelctl
