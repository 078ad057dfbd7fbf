#include "json_writer.hpp"

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <utility>

namespace babeld {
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

std::size_t plain_start(std::string_view text) {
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

void JsonWriter::literal(std::string_view text) {
    if (std::exchange(needs_comma_, true)) {
        out_ += ',';
    }
    out_ += text;
}

void JsonWriter::open(char bracket) {
    literal({&bracket, 1});
    needs_comma_ = false;
}

void JsonWriter::close(char bracket) {
    out_ += bracket;
    needs_comma_ = true;
}

JsonWriter& JsonWriter::key(std::string_view name) {
    text(name);
    out_ += ':';
    needs_comma_ = false;
    return *this;
}

void JsonWriter::null() {
    literal("null");
}

void JsonWriter::boolean(bool value) {
    literal(value ? "true" : "false");
}

void JsonWriter::integer(std::uint64_t value) {
    literal(std::to_string(value));
}

void JsonWriter::real(double value) {
    if (!std::isfinite(value)) {
        null();
        return;
    }
    // std::to_chars would bring over 100 KiB of tables.
    char digits[32];
    for (int precision = 15; precision <= 17; ++precision) {
        std::snprintf(digits, sizeof digits, "%.*g", precision, value);
        if (std::strtod(digits, nullptr) == value) {
            break;
        }
    }
    literal(digits);
    if (std::strpbrk(digits, ".e") == nullptr) {
        out_ += ".0";
    }
}

void JsonWriter::text(std::string_view value) {
    literal("\"");
    while (!value.empty()) {
        std::size_t size = plain_start(value);
        if (size > 0) {
            out_ += value.substr(0, size);
        } else if (static_cast<unsigned char>(value[0]) <= 0x7F) {
            append_escape(out_, value[0]);
            size = 1;
        } else {
            const auto [length, whole] = first_character(value);
            out_ += whole ? value.substr(0, length) : "\xEF\xBF\xBD";
            size = length;
        }
        value.remove_prefix(size);
    }
    out_ += '"';
}

}  // namespace babeld
