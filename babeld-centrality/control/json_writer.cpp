#include "control/json_writer.hpp"

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "primitives/json_string.hpp"

namespace babeld {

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
    literal({});
    primitives::append_json_string(out_, value);
}

}  // namespace babeld
