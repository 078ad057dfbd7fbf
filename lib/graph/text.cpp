#include "graph/text.hpp"

#include <iconv.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <cstdint>

#include "graph/files.hpp"

namespace graph {
namespace {

std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (reinterpret_cast<std::intptr_t>(converter) == -1) {
        return std::nullopt;
    }
    std::string text(3 * bytes.size(), '\0');
    char* in = const_cast<char*>(bytes.data());
    char* out = text.data();
    std::size_t in_left = bytes.size();
    std::size_t out_left = text.size();
    iconv(converter, &in, &in_left, &out, &out_left);
    iconv_close(converter);
    text.resize(text.size() - out_left);
    return in_left == 0 ? std::optional(std::move(text)) : std::nullopt;
}

std::optional<std::string> guess_and_convert(std::string_view bytes) {
    if (bytes.starts_with("\xff\xfe") || (bytes.size() > 1 && bytes[0] != 0 && bytes[1] == 0)) {
        return to_utf8(bytes, "UTF-16LE");
    }
    if (bytes.starts_with("\xfe\xff") || (bytes.size() > 1 && bytes[0] == 0 && bytes[1] != 0)) {
        return to_utf8(bytes, "UTF-16BE");
    }
    if (std::ranges::all_of(bytes, [](unsigned char c) { return c < 0x80; })) {
        return std::string(bytes);
    }
    auto text = to_utf8(bytes, "UTF-8");
    return text ? text : to_utf8(bytes, "WINDOWS-1252");
}

}  // namespace

std::string decode_text(std::string_view bytes, const std::string& source) {
    std::optional<std::string> decoded = guess_and_convert(bytes);
    if (!decoded || decoded->find('\0') != std::string::npos) {
        throw InputError(source + ": not a text file; unpack it, or export it as CSV");
    }
    std::string& text = *decoded;
    std::size_t kept = 0;
    for (std::size_t at = text.starts_with("\xef\xbb\xbf") ? 3 : 0; at < text.size(); ++at) {
        // DOS ends a file with Ctrl-Z.
        const bool dos_end = text[at] == '\x1a' && at + 1 == text.size();
        if (!dos_end && (text[at] != '\r' || text[at + 1] != '\n')) {
            text[kept++] = text[at] == '\r' ? '\n' : text[at];
        }
    }
    text.resize(kept);
    return std::move(text);
}

std::string_view trim(std::string_view text) {
    for (std::size_t before = 0; before != text.size();) {
        before = text.size();
        for (const std::string_view blank : {" ", "\t", "\n", "\r", "\xc2\xa0"}) {
            if (text.starts_with(blank)) {
                text.remove_prefix(blank.size());
            }
            if (text.ends_with(blank)) {
                text.remove_suffix(blank.size());
            }
        }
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
    std::string plain(trim(text));
    std::ranges::replace(plain, ',', '.');
    const auto value = parse_number<double>(plain.starts_with('+') ? plain.substr(1) : plain);
    return value && std::isfinite(*value) ? value : std::nullopt;
}

}  // namespace graph
