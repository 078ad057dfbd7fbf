// Text as a JSON string (RFC 8259, section 7).
#pragma once

#include <string>
#include <string_view>

namespace primitives {

/// Appends `text` in quotes and with escapes. Bytes that are not UTF-8 become U+FFFD.
void append_json_string(std::string& out, std::string_view text);

}  // namespace primitives
