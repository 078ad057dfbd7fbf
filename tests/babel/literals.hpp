// Addresses and packets written as text.
#pragma once

#include <string>
#include <string_view>

#include "babel/wire/reader.hpp"

namespace babel::test {

inline Address address(std::string_view text) {
    return parse_address(text).value();
}

inline RouteKey key(std::string_view text) {
    return {parse_prefix(text).value()};
}

/// Pairs of hexadecimal digits, with spaces between them as wished.
inline wire::Bytes octets(std::string text) {
    std::erase(text, ' ');
    wire::Bytes bytes;
    for (std::size_t index = 0; index < text.size(); index += 2) {
        bytes.push_back(static_cast<std::uint8_t>(std::stoi(text.substr(index, 2), nullptr, 16)));
    }
    return bytes;
}

/// The body behind a correct header.
inline wire::Bytes packet(const std::string& body) {
    wire::Bytes bytes = octets("2a02 0000" + body);
    bytes[2] = static_cast<std::uint8_t>((bytes.size() - 4) / 256);
    bytes[3] = static_cast<std::uint8_t>((bytes.size() - 4) % 256);
    return bytes;
}

/// As if from fe80::1. Throws if the packet is dropped whole.
inline wire::Packet decoded(const std::string& body) {
    return wire::read_packet(packet(body), address("fe80::1")).value();
}

/// Throws unless the body yields exactly one TLV, of this type.
template <class Value>
Value sole(const std::string& body) {
    const wire::Packet read = decoded(body);
    return std::get<Value>(read.tlvs.at(read.tlvs.size() == 1 ? 0 : read.tlvs.size()));
}

}  // namespace babel::test
