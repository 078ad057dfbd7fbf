// Unpacks gzip.
#pragma once

#include <string>
#include <string_view>

namespace graph {

[[nodiscard]] inline bool is_gzip(std::string_view bytes) {
    return bytes.starts_with("\x1f\x8b");
}

/// All members, one after another, up to 1 GiB. Throws InputError.
[[nodiscard]] std::string gunzip(std::string_view bytes, const std::string& source);

}  // namespace graph
