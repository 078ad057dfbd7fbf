// Addresses and prefixes of both families. IPv4 is held as ::ffff:a.b.c.d.
#pragma once

#include <array>
#include <bit>
#include <compare>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace babel {

struct Address {
    std::array<std::uint8_t, 16> bytes{};

    [[nodiscard]] static Address from_ipv4(std::array<std::uint8_t, 4> octets);
    /// fe80::/64 followed by `interface_id`.
    [[nodiscard]] static Address link_local(std::uint64_t interface_id);

    [[nodiscard]] bool is_ipv4() const { return word(0) == 0 && word(8) >> 32 == 0xFFFF; }
    /// Within fe80::/10.
    [[nodiscard]] bool is_link_local() const;
    /// The last eight octets.
    [[nodiscard]] std::uint64_t low_bits() const { return word(8); }

    // Two words compare far faster than sixteen octets, and every route lookup does it.
    friend std::strong_ordering operator<=>(const Address& a, const Address& b) {
        return std::pair(a.word(0), a.word(8)) <=> std::pair(b.word(0), b.word(8));
    }
    friend bool operator==(const Address& a, const Address& b) { return std::is_eq(a <=> b); }

private:
    [[nodiscard]] std::uint64_t word(std::size_t offset) const {
        std::uint64_t value = 0;
        std::memcpy(&value, &bytes[offset], sizeof value);
        return std::endian::native == std::endian::little ? __builtin_bswap64(value) : value;
    }
};

/// The default value is ::/0.
class Prefix {
public:
    Prefix() = default;
    /// `length` counts in the address's own family, up to 32 or 128. Later bits are cleared.
    Prefix(const Address& address, unsigned length);
    /// The /32 or /128 of one address.
    [[nodiscard]] static Prefix host(const Address& address);

    [[nodiscard]] const Address& address() const { return address_; }
    /// In the prefix's own family.
    [[nodiscard]] unsigned length() const { return is_ipv4() ? bits_ - 96U : bits_; }
    [[nodiscard]] bool is_ipv4() const { return bits_ >= 96 && address_.is_ipv4(); }
    /// False across families: ::/0 holds no IPv4 prefix.
    [[nodiscard]] bool contains(const Prefix& other) const;
    /// Link-local, multicast, loopback or unspecified: never routed (RFC 8966, appendix C).
    [[nodiscard]] bool is_martian() const;

    friend auto operator<=>(const Prefix&, const Prefix&) = default;

private:
    Address address_;
    std::uint8_t bits_ = 0;
};

/// What a route leads to. The source is ::/0 unless the route is source-specific.
struct RouteKey {
    Prefix destination;
    Prefix source{};

    [[nodiscard]] bool is_source_specific() const { return source.length() > 0; }
    /// The source, with "any" written in the destination's family.
    [[nodiscard]] Prefix source_in_family() const;

    friend auto operator<=>(const RouteKey&, const RouteKey&) = default;
};

[[nodiscard]] std::optional<Address> parse_address(std::string_view text);
/// "address/length", or a bare address for its host prefix.
[[nodiscard]] std::optional<Prefix> parse_prefix(std::string_view text);
[[nodiscard]] std::string to_string(const Address& address);
[[nodiscard]] std::string to_string(const Prefix& prefix);
/// "destination", or "destination from source".
[[nodiscard]] std::string to_string(const RouteKey& key);

}  // namespace babel
