// The lines of the local socket's `monitor`, as JSON.
#pragma once

#include <string>

namespace babelctl {

/// One line: `event`, `kind` and `handle` from the first three words, then a field for each pair.
[[nodiscard]] std::string event_as_json(const std::string& line);

}  // namespace babelctl
