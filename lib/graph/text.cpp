#include "graph/text.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <cstdint>
#include <cstring>

#include "graph/files.hpp"
#include "graph/gzip.hpp"
#include "primitives/number.hpp"

namespace graph {
namespace {

/// Whether `bytes` are in `encoding`. Adds them to `text`, unless that is null.
bool to_utf8(std::string_view bytes, const char* encoding, std::string* text) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (reinterpret_cast<std::intptr_t>(converter) == -1) {
        return false;
    }
    std::array<char, 65536> block{};
    char* in = const_cast<char*>(bytes.data());
    std::size_t in_left = bytes.size();
    for (std::size_t before = 0; in_left != before;) {
        before = in_left;
        char* out = block.data();
        std::size_t out_left = block.size();
        iconv(converter, &in, &in_left, &out, &out_left);
        if (text != nullptr) {
            text->append(block.data(), out);
        }
    }
    iconv_close(converter);
    return in_left == 0;
}

bool is_ascii(std::string_view bytes) {
    std::uint64_t all = 0;
    for (; bytes.size() >= sizeof all; bytes.remove_prefix(sizeof all)) {
        std::uint64_t word = 0;
        std::memcpy(&word, bytes.data(), sizeof word);
        all |= word;
    }
    for (const unsigned char byte : bytes) {
        all |= byte;
    }
    return (all & 0x8080808080808080U) == 0;
}

/// Null for UTF-8.
const char* guess_encoding(std::string_view bytes) {
    if (bytes.starts_with("\xff\xfe") || (bytes.size() > 1 && bytes[0] != 0 && bytes[1] == 0)) {
        return "UTF-16LE";
    }
    if (bytes.starts_with("\xfe\xff") || (bytes.size() > 1 && bytes[0] == 0 && bytes[1] != 0)) {
        return "UTF-16BE";
    }
    return is_ascii(bytes) || to_utf8(bytes, "UTF-8", nullptr) ? nullptr : "WINDOWS-1252";
}

void end_lines_in_lf(std::string& text) {
    std::size_t kept = std::min(text.size(), text.find('\r'));
    for (std::size_t at = kept; at < text.size(); ++at) {
        if (text[at] != '\r' || text[at + 1] != '\n') {
            text[kept++] = text[at] == '\r' ? '\n' : text[at];
        }
    }
    text.resize(kept);
}

bool is_blank(char c) {
    return c == ' ' || c == '\t' || c == '\n' || c == '\r';
}

}  // namespace

void decode_in_place(std::string& bytes, const std::string& source) {
    if (is_gzip(bytes)) {
        bytes = gunzip(bytes, source);
    }
    bool is_text = !(bytes.starts_with("BZh") && bytes.find("1AY&SY") == 4);
    if (const char* encoding = guess_encoding(bytes)) {
        std::string text;
        is_text = is_text && to_utf8(bytes, encoding, &text);
        bytes = std::move(text);
    }
    if (!is_text || bytes.find('\0') != std::string::npos) {
        throw InputError(source + ": not a text file; unpack it, or export it as CSV");
    }
    if (bytes.starts_with("\xef\xbb\xbf")) {
        bytes.erase(0, 3);
    }
    // DOS ends a file with Ctrl-Z.
    if (bytes.ends_with('\x1a')) {
        bytes.pop_back();
    }
    end_lines_in_lf(bytes);
}

std::string decode_text(std::string_view bytes, const std::string& source) {
    std::string text(bytes);
    decode_in_place(text, source);
    return text;
}

std::string_view trim(std::string_view text) {
    while (!text.empty() && (is_blank(text.front()) || text.starts_with(no_break_space))) {
        text.remove_prefix(is_blank(text.front()) ? 1 : 2);
    }
    while (!text.empty() && (is_blank(text.back()) || text.ends_with(no_break_space))) {
        text.remove_suffix(is_blank(text.back()) ? 1 : 2);
    }
    return text;
}

std::string fold_name(std::string_view name) {
    std::string folded;
    for (const unsigned char c : trim(name)) {
        if (std::isalnum(c) != 0 || c >= 0x80) {
            folded += static_cast<char>(std::tolower(c));
        }
    }
    return folded;
}

std::string printable(std::string_view text) {
    std::string shown(text);
    std::ranges::replace_if(
        shown, [](unsigned char c) { return std::iscntrl(c) != 0; }, '?');
    return shown;
}

std::string quote(std::string_view text) {
    std::size_t length = std::min<std::size_t>(text.size(), 70);
    while (length < text.size() && (static_cast<unsigned char>(text[length]) & 0xc0U) == 0x80) {
        ++length;
    }
    return '"' + printable(text.substr(0, length)) + (length < text.size() ? "...\"" : "\"");
}

std::optional<double> parse_decimal(std::string_view text) {
    if (const auto value = primitives::parse_number<double>(text); value && std::isfinite(*value)) {
        return value;
    }
    std::string plain(trim(text));
    std::ranges::replace(plain, ',', '.');
    const auto value =
        primitives::parse_number<double>(plain.starts_with('+') ? plain.substr(1) : plain);
    return value && std::isfinite(*value) ? value : std::nullopt;
}

}  // namespace graph
