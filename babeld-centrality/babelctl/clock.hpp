// Times of day, for people.
#pragma once

#include <string>

namespace babelctl {

/// To the millisecond.
[[nodiscard]] double unix_time();
/// One word of local time, such as 2025-03-01T03:12:45.120.
[[nodiscard]] std::string local_time(double unix_time);

}  // namespace babelctl
