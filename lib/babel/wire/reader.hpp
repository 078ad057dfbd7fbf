// Turns a datagram into values (RFC 8966, section 4). It acts on nothing.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "babel/wire/tlv.hpp"

namespace babel::wire {

struct Packet {
    std::vector<Tlv> tlvs;
    /// Left out for breaking the format. Those that are merely unknown do not count.
    std::size_t malformed_tlvs = 0;
};

/// Nothing if the header is wrong or a TLV runs past the body. The trailer is not read.
[[nodiscard]] std::optional<Packet> read_packet(std::span<const std::uint8_t> payload,
                                                const Address& source);

}  // namespace babel::wire
