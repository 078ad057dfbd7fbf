// Messages for the operator, on standard error.
#pragma once

#include <string>
#include <string_view>

#include "babel/types.hpp"
#include "descriptor.hpp"

namespace babeld {

/// Writes one line, with the time of day.
void log(std::string_view message);

/// For appending. An empty path gives no descriptor.
[[nodiscard]] Descriptor open_log(const std::string& path);
/// Sends standard output and standard error to `file`, if there is one.
void redirect_log(const Descriptor& file);

/// For a fault that may recur without end: at most one message a minute.
class RateLimitedLog {
public:
    void operator()(const std::string& message);

private:
    babel::Time quiet_until_{};
    unsigned long suppressed_ = 0;
};

}  // namespace babeld
