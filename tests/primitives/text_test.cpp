#include <doctest/doctest.h>

#include "primitives/columns.hpp"
#include "primitives/json_string.hpp"
#include "primitives/number.hpp"

using namespace primitives;

namespace {

std::string json(std::string_view text) {
    std::string out;
    append_json_string(out, text);
    return out;
}

}  // namespace

TEST_CASE("a number is the whole of its text, and fits its type") {
    CHECK(parse_number<int>("-12") == -12);
    CHECK(parse_number<std::uint8_t>("fF", 16) == 255);
    CHECK(parse_number<double>("2.5e3") == 2500);
    for (const char* text : {"", " 1", "1 ", "+1", "-1", "1.0", "0x1", "256"}) {
        CAPTURE(text);
        CHECK_FALSE(parse_number<std::uint8_t>(text));
    }
}

TEST_CASE("taking a number leaves the rest of the text, or all of it on failure") {
    std::string_view text = "6.1000";
    CHECK(take_number<int>(text) == 6);
    CHECK(text.size() == 5);
    text.remove_prefix(1);
    CHECK_FALSE(take_number<std::uint8_t>(text));
    CHECK(text.size() == 4);
}

TEST_CASE("columns are as wide as their widest cell") {
    const std::vector<Row> rows{{"node", "load", "n"}, {"é", "1", "20"}};
    CHECK(align_columns(rows, Alignment::right) == "node  load   n\né        1  20\n");
    CHECK(align_columns(rows, Alignment::left) == "node  load  n\né     1     20\n");
    CHECK(align_columns(rows, Alignment::left, Width::bytes) == "node  load  n\né    1     20\n");
    CHECK(align_columns({}, Alignment::left).empty());
}

TEST_CASE("a JSON string escapes quotes, backslashes and control characters") {
    CHECK(json("a\"b\\c\n\x01\x1F/é") == R"("a\"b\\c\n\u0001\u001f/é")");
}

TEST_CASE("a JSON string has U+FFFD for each broken piece of UTF-8") {
    CHECK(json("\xE2\x82!") == "\"\uFFFD!\"");
    CHECK(json("\xC0\x80") == "\"\uFFFD\uFFFD\"");
    CHECK(json("\xED\xA0\x80") == "\"\uFFFD\uFFFD\uFFFD\"");
    CHECK(json("\xF0\x9F\x98\x80") == "\"\U0001F600\"");
}
