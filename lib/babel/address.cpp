#include "babel/address.hpp"

#include <arpa/inet.h>

#include <algorithm>
#include <cstddef>

#include "primitives/number.hpp"

namespace babel {
namespace {

constexpr Address mapped_ipv4{{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF}};

Address masked(Address address, unsigned bits) {
    for (unsigned index = bits / 8; index < 16; ++index) {
        address.bytes[index] &= index == bits / 8 ? 0xFF00U >> (bits % 8) : 0;
    }
    return address;
}

}  // namespace

Address Address::from_ipv4(std::array<std::uint8_t, 4> octets) {
    Address address = mapped_ipv4;
    std::copy(octets.begin(), octets.end(), address.bytes.begin() + 12);
    return address;
}

Address Address::link_local(std::uint64_t interface_id) {
    Address address{{0xFE, 0x80}};
    for (std::size_t index = 16; index-- > 8; interface_id >>= 8) {
        address.bytes[index] = static_cast<std::uint8_t>(interface_id);
    }
    return address;
}

bool Address::is_link_local() const {
    return bytes[0] == 0xFE && (bytes[1] & 0xC0) == 0x80;
}

Prefix::Prefix(const Address& address, unsigned length)
    : bits_(static_cast<std::uint8_t>(address.is_ipv4() ? 96 + std::min(length, 32U)
                                                        : std::min(length, 128U))) {
    address_ = masked(address, bits_);
}

Prefix Prefix::host(const Address& address) {
    return {address, 128};
}

bool Prefix::contains(const Prefix& other) const {
    return is_ipv4() == other.is_ipv4() && bits_ <= other.bits_ &&
           masked(other.address_, bits_) == address_;
}

bool Prefix::is_martian() const {
    const auto& bytes = address_.bytes;
    if (is_ipv4()) {
        return (length() >= 8 && (bytes[12] == 0 || bytes[12] == 127)) ||
               (length() >= 4 && (bytes[12] & 0xF0) == 224);
    }
    return (bits_ >= 8 && bytes[0] == 0xFF) || (bits_ >= 10 && address_.is_link_local()) ||
           (bits_ == 128 && masked(address_, 127) == Address{});
}

Prefix RouteKey::source_in_family() const {
    return destination.is_ipv4() && !is_source_specific() ? Prefix(mapped_ipv4, 0) : source;
}

std::optional<Address> parse_address(std::string_view text) {
    const std::string terminated(text);
    if (terminated.find('\0') != std::string::npos) {
        return std::nullopt;
    }
    if (std::array<std::uint8_t, 4> octets{};
        inet_pton(AF_INET, terminated.c_str(), octets.data()) == 1) {
        return Address::from_ipv4(octets);
    }
    if (Address address; inet_pton(AF_INET6, terminated.c_str(), address.bytes.data()) == 1) {
        return address;
    }
    return std::nullopt;
}

std::optional<Prefix> parse_prefix(std::string_view text) {
    const std::size_t slash = text.find('/');
    const std::optional<Address> address = parse_address(text.substr(0, slash));
    if (!address) {
        return std::nullopt;
    }
    if (slash == std::string_view::npos) {
        return Prefix::host(*address);
    }
    const auto length = primitives::parse_number<unsigned>(text.substr(slash + 1));
    if (!length || *length > (address->is_ipv4() ? 32 : 128)) {
        return std::nullopt;
    }
    return Prefix(*address, *length);
}

std::string to_string(const Address& address) {
    std::array<char, INET6_ADDRSTRLEN> text{};
    const bool ipv4 = address.is_ipv4();
    inet_ntop(ipv4 ? AF_INET : AF_INET6, &address.bytes[ipv4 ? 12 : 0], text.data(), text.size());
    return text.data();
}

std::string to_string(const Prefix& prefix) {
    return to_string(prefix.address()) + '/' + std::to_string(prefix.length());
}

std::string to_string(const RouteKey& key) {
    return to_string(key.destination) +
           (key.is_source_specific() ? " from " + to_string(key.source) : "");
}

}  // namespace babel
