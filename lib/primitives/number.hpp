// Numbers read from text, whatever the locale. A leading blank or plus sign is refused, and so is a
// number that does not fit its type.
#pragma once

#include <charconv>
#include <concepts>
#include <optional>
#include <string_view>

namespace primitives {

/// Removes a number from the front of `text`, which stays as it is on failure. Only integers have a
/// `base`.
template <typename Number>
[[nodiscard]] std::optional<Number> take_number(std::string_view& text, int base = 10) {
    Number value{};
    const char* const end = text.data() + text.size();
    std::from_chars_result result{};
    if constexpr (std::integral<Number>) {
        result = std::from_chars(text.data(), end, value, base);
    } else {
        result = std::from_chars(text.data(), end, value);
    }
    if (result.ec != std::errc{}) {
        return std::nullopt;
    }
    text = {result.ptr, end};
    return value;
}

/// The number that the whole of `text` spells.
template <typename Number>
[[nodiscard]] std::optional<Number> parse_number(std::string_view text, int base = 10) {
    const auto value = take_number<Number>(text, base);
    return text.empty() ? value : std::nullopt;
}

}  // namespace primitives
