// The 64-bit FNV-1a hash. It detects damage, and is no defence against an attacker.
#pragma once

#include <cstdint>
#include <string_view>

namespace primitives {

[[nodiscard]] constexpr std::uint64_t fnv1a(std::string_view bytes) {
    std::uint64_t hash = 0xCBF2'9CE4'8422'2325U;
    for (const unsigned char octet : bytes) {
        hash = (hash ^ octet) * 0x100'0000'01B3U;
    }
    return hash;
}

}  // namespace primitives
