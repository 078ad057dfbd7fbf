// Text as people's editors and spreadsheets save it.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace graph {

/// UTF-8 without a byte order mark, with lines that end in LF. The input is UTF-8, UTF-16 or else
/// Windows-1252, and may be packed with gzip. Throws InputError if it is not text.
[[nodiscard]] std::string decode_text(std::string_view bytes, const std::string& source);
/// The same, without a copy where there is nothing to convert.
void decode_in_place(std::string& bytes, const std::string& source);

inline constexpr std::string_view no_break_space = "\xc2\xa0";

/// Without blanks at either end, no-break spaces included.
[[nodiscard]] std::string_view trim(std::string_view text);

/// Lower-case letters and digits only, so that "Source ID" and "source_id" are one name.
[[nodiscard]] std::string fold_name(std::string_view name);

/// In quotes for a message: shortened, and without control characters.
[[nodiscard]] std::string quote(std::string_view text);

/// With "?" for each control character, which a terminal would obey.
[[nodiscard]] std::string printable(std::string_view text);

/// A finite number with a decimal point or a decimal comma.
[[nodiscard]] std::optional<double> parse_decimal(std::string_view text);

}  // namespace graph
