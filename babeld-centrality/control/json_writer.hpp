// Writes compact JSON, a slice at a time. graph::Json holds a whole document, spells it differently
// and needs fmt. nlohmann/json is too large for small routers: a program that writes only four
// fields is 20 KiB larger with it (GCC 12 on x86-64, -Oz -flto, static libstdc++).
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace babeld {

/// Appends to a string, and places the commas. The caller pairs the brackets.
class JsonWriter {
public:
    /// With `continues`, the first value follows others in a list.
    explicit JsonWriter(std::string& out, bool continues = false)
        : out_(out), needs_comma_(continues) {}

    /// '{' or '['.
    void open(char bracket);
    void close(char bracket);
    JsonWriter& key(std::string_view name);

    void null();
    void boolean(bool value);
    void integer(std::uint64_t value);
    /// Reads back exactly. What is not finite becomes null.
    void real(double value);
    /// Bytes that are not UTF-8 become U+FFFD.
    void text(std::string_view value);

private:
    void literal(std::string_view text);

    std::string& out_;
    bool needs_comma_;
};

}  // namespace babeld
