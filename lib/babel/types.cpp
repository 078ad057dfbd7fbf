#include "babel/types.hpp"

#include "primitives/number.hpp"

namespace babel {

std::string to_string(RouterId id) {
    constexpr std::string_view digits = "0123456789abcdef";
    std::string text;
    for (int shift = 60; shift >= 0; shift -= 4) {
        text += digits[static_cast<std::uint64_t>(id) >> shift & 0xF];
        if (shift % 8 == 0 && shift > 0) {
            text += ':';
        }
    }
    return text;
}

std::optional<RouterId> parse_router_id(std::string_view text) {
    std::uint64_t value = 0;
    int octets = 0;
    for (bool more = true; more; ++octets) {
        const std::string_view field = text.substr(0, text.find_first_of(":-"));
        const auto octet = primitives::parse_number<std::uint8_t>(field, 16);
        if (!octet) {
            return std::nullopt;
        }
        value = value << 8 | *octet;
        more = field.size() < text.size();
        text.remove_prefix(field.size() + (more ? 1 : 0));
    }
    if (octets == 6) {
        value = ((value >> 24) ^ 0x020000) << 40 | std::uint64_t{0xFFFE} << 24 | (value & 0xFFFFFF);
    } else if (octets != 8) {
        return std::nullopt;
    }
    return is_valid(RouterId{value}) ? std::optional(RouterId{value}) : std::nullopt;
}

}  // namespace babel
