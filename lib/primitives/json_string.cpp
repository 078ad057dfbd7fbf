#include "primitives/json_string.hpp"

#include <utility>

namespace primitives {
namespace {

/// How much of `text` is its first character, which is not ASCII, and whether that is whole.
/// The ranges leave out overlong forms, surrogates and all beyond U+10FFFF (RFC 3629, section 4).
std::pair<std::size_t, bool> first_character(std::string_view text) {
    const auto lead = static_cast<unsigned char>(text[0]);
    if (lead < 0xC2 || lead > 0xF4) {
        return {1, false};
    }
    const std::size_t size = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    unsigned low = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
    unsigned high = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
    for (std::size_t index = 1; index < size; ++index, low = 0x80, high = 0xBF) {
        const unsigned next = index < text.size() ? static_cast<unsigned char>(text[index]) : 0;
        if (next < low || next > high) {
            return {index, false};
        }
    }
    return {size, true};
}

void append_escape(std::string& out, char letter) {
    constexpr std::string_view special = "\"\\\b\f\n\r\t";
    if (const auto place = special.find(letter); place != std::string_view::npos) {
        out.append({'\\', "\"\\bfnrt"[place]});
    } else {
        out.append({'\\', 'u', '0', '0', "01"[letter / 16], "0123456789abcdef"[letter % 16]});
    }
}

std::size_t unescaped_length(std::string_view text) {
    std::size_t size = 0;
    for (const unsigned char letter : text) {
        if (letter < ' ' || letter > 0x7F || letter == '"' || letter == '\\') {
            break;
        }
        ++size;
    }
    return size;
}

}  // namespace

void append_json_string(std::string& out, std::string_view text) {
    out += '"';
    while (!text.empty()) {
        std::size_t size = unescaped_length(text);
        if (size > 0) {
            out += text.substr(0, size);
        } else if (static_cast<unsigned char>(text[0]) <= 0x7F) {
            append_escape(out, text[0]);
            size = 1;
        } else {
            const auto [length, whole] = first_character(text);
            out += whole ? text.substr(0, length) : "\xEF\xBF\xBD";
            size = length;
        }
        text.remove_prefix(size);
    }
    out += '"';
}

}  // namespace primitives
