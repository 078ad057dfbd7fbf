#include "config/words.hpp"

#include <algorithm>

#include "config/config.hpp"
#include "primitives/number.hpp"

namespace config {
namespace {

using primitives::parse_number;

constexpr std::size_t longest_interface_name = 15;

std::string lower_case(std::string word) {
    for (char& letter : word) {
        if (letter >= 'A' && letter <= 'Z') {
            letter = static_cast<char>(letter - 'A' + 'a');
        }
    }
    return word;
}

/// A key that has slipped onto a line of its own looks like this.
bool may_be_secret(std::string_view word) {
    return word.size() >= 16 && word.find_first_not_of("0123456789abcdefABCDEF") == word.npos;
}

/// The length of the blank that `rest` starts with. Text pasted from the web has no-break spaces.
std::size_t blank_length(std::string_view rest) {
    if (rest.starts_with("\xC2\xA0")) {
        return 2;
    }
    return rest.starts_with(' ') || rest.starts_with('\t') ? 1 : 0;
}

std::string take_quoted(std::string_view& rest) {
    std::string word;
    for (std::size_t i = 1; i < rest.size(); ++i) {
        if (rest[i] == '"') {
            rest.remove_prefix(i + 1);
            return word;
        }
        if (rest[i] == '\\' && i + 1 < rest.size()) {
            ++i;
        }
        word += rest[i];
    }
    throw Error("a quotation mark is not closed");
}

std::string take_bare(std::string_view& rest) {
    std::string word;
    while (!rest.empty() && rest.front() != '#' && blank_length(rest) == 0) {
        word += rest.front();
        rest.remove_prefix(1);
    }
    return word;
}

/// A plain decimal, to the microsecond.
std::optional<babel::Duration> parse_seconds(const std::string& text) {
    const auto point = std::min(text.find('.'), text.size());
    std::string fraction = text.substr(std::min(point + 1, text.size()));
    if ((point == 0 && fraction.empty()) ||
        fraction.find_first_not_of("0123456789") != std::string::npos) {
        return std::nullopt;
    }
    fraction.resize(6, '0');
    const auto microseconds = parse_number<std::uint64_t>(text.substr(0, point) + fraction, 10);
    if (!microseconds || *microseconds >> 62U != 0) {
        return std::nullopt;
    }
    return std::chrono::microseconds(*microseconds);
}

std::optional<bool> parse_boolean(std::string_view word) {
    if (word == "true" || word == "yes") {
        return true;
    }
    if (word == "false" || word == "no") {
        return false;
    }
    return std::nullopt;
}

}  // namespace

Words Words::split(std::string_view line) {
    std::vector<std::string> words;
    while (!line.empty() && line.front() != '#') {
        if (const auto blank = blank_length(line); blank > 0) {
            line.remove_prefix(blank);
        } else {
            words.push_back(line.front() == '"' ? take_quoted(line) : take_bare(line));
        }
    }
    return Words(std::move(words));
}

/// Short, and safe to print on a terminal.
std::string Words::quoted(std::size_t index) const {
    constexpr std::size_t shown = 60;
    const std::string& word = words_[index];
    if (concealed_ || may_be_secret(word)) {
        return "(word " + std::to_string(index + 1) + ")";
    }
    std::string result = word.substr(0, shown);
    std::replace_if(
        result.begin(), result.end(), [](unsigned char c) { return c < ' ' || c == 0x7F; }, '?');
    return '"' + result + (word.size() > shown ? "...\"" : "\"");
}

std::string Words::statement() const {
    std::string text;
    for (const std::string& word : words_) {
        text.append(text.empty() ? "" : " ").append(word);
    }
    return text;
}

std::string Words::keyword() {
    keyword_ = next_++;
    return lower_case(words_.at(keyword_));
}

std::string Words::text(std::string_view expected) {
    if (done()) {
        throw Error(words_[keyword_] + " needs " + std::string(expected));
    }
    return words_[next_++];
}

std::string Words::choice(std::string_view expected) {
    return lower_case(text(expected));
}

bool Words::boolean() {
    constexpr std::string_view expected = "true or false";
    const auto value = parse_boolean(choice(expected));
    if (!value) {
        reject(expected);
    }
    return *value;
}

std::optional<bool> Words::boolean_or_auto() {
    constexpr std::string_view expected = "true, false or auto";
    const auto word = choice(expected);
    const auto value = parse_boolean(word);
    if (!value && word != "auto" && word != "default") {
        reject(expected);
    }
    return value;
}

std::uint32_t Words::number(std::uint32_t min, std::uint32_t max) {
    const auto expected =
        "a whole number from " + std::to_string(min) + " to " + std::to_string(max);
    const auto word = choice(expected);
    // As in babeld, 0x marks hexadecimal and a leading 0 octal.
    const auto value = word.starts_with("0x")
                           ? parse_number<std::uint64_t>(word.substr(2), 16)
                           : parse_number<std::uint64_t>(word, word.starts_with('0') ? 8 : 10);
    if (!value || *value < min || *value > max) {
        reject(expected);
    }
    return static_cast<std::uint32_t>(*value);
}

std::uint32_t Words::export_table(std::uint32_t max) {
    const std::uint32_t table = number(1, max);
    if (const std::uint32_t cut = table & 0xFFU; cut != table) {
        // The kernel takes table 0 for the main one.
        const std::string theirs = std::to_string(cut == 0 ? main_table : cut);
        warn("routes go into table " + std::to_string(table) +
             ", whereas babeld 1.12 cuts that number to eight bits and uses table " + theirs +
             "; write " + theirs + " if your rules look there");
    }
    return table;
}

babel::Duration Words::seconds(babel::Duration min) {
    const auto expected =
        std::string("a number of seconds from ") + (min.count() == 0 ? "0" : "0.01") + " to 655.34";
    const auto value = parse_seconds(text(expected));
    if (!value || *value < min || *value > longest_interval) {
        reject(expected);
    }
    return *value;
}

babel::Duration Words::milliseconds() {
    constexpr std::string_view expected = "a number of milliseconds from 0.001 to 2000000";
    const auto value = parse_seconds(text(expected)).value_or(babel::Duration{}) / 1000;
    if (value.count() == 0 || value > std::chrono::seconds(2000)) {
        reject(expected);
    }
    return value;
}

std::string Words::interface_name() {
    constexpr std::string_view expected = "an interface name (up to 64 bytes, without blanks)";
    auto name = text(expected);
    if (name.empty() || name.size() > 64 ||
        std::any_of(name.begin(), name.end(), [](unsigned char c) { return c <= ' '; })) {
        reject(expected);
    }
    if (name.size() > longest_interface_name || name.find_first_of("/:") != std::string::npos) {
        warn("no device can be called " + quoted(next_ - 1) +
             ": a name has up to 15 bytes, without '/' or ':'");
    }
    return name;
}

babel::Address Words::address() {
    constexpr std::string_view expected = "an IPv4 or IPv6 address";
    const auto address = babel::parse_address(text(expected));
    if (!address) {
        reject(expected);
    }
    return *address;
}

babel::Prefix Words::prefix() {
    constexpr std::string_view expected = "a prefix such as 10.0.0.0/8 or 2001:db8::/32";
    const auto word = choice(expected);
    const auto prefix = word == "default" ? babel::Prefix() : babel::parse_prefix(word);
    if (!prefix) {
        reject(expected);
    }
    return *prefix;
}

babel::RouterId Words::router_id() {
    constexpr std::string_view expected =
        "a MAC address or eight octets such as 02:00:00:00:00:00:00:01, neither all 00 nor all ff";
    const auto id = babel::parse_router_id(choice(expected));
    if (!id || !babel::is_valid(*id)) {
        reject(expected);
    }
    return *id;
}

void Words::warn_ignored(std::string_view because) {
    warn(lower_case(words_[keyword_]) + " has no effect: " + std::string(because));
}

void Words::reject(std::string_view expected) const {
    throw Error(words_[keyword_] + ' ' + quoted(next_ - 1) + " is not " + std::string(expected));
}

void Words::reject_keyword(std::string_view kind) const {
    throw Error("unknown " + std::string(kind) + ' ' + quoted(keyword_) + "; see --help");
}

void Words::expect_end() const {
    if (!done()) {
        throw Error("unexpected " + quoted(next_) + " after " + words_[keyword_] +
                    "; put each statement on its own line");
    }
}

}  // namespace config
