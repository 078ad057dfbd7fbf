// Packs TLVs into packets that suit an interface.
#pragma once

#include <span>
#include <vector>

#include "babel/context.hpp"
#include "babel/link/interface.hpp"

namespace babel {

/// With `room_for_request`, each packet can take an Acknowledgment Request afterwards.
[[nodiscard]] std::vector<wire::Bytes> write_packets(const Interface& interface,
                                                     std::span<const wire::Tlv> leading,
                                                     const std::vector<wire::Update>& updates,
                                                     std::span<const wire::Tlv> requests,
                                                     bool room_for_request);

/// `leading` is what the packets begin with. With `probe_mtu`, one that has a Hello is padded.
void emit_all(Interface& interface, const Recipient& to, std::span<const wire::Tlv> leading,
              std::vector<wire::Bytes> packets, const Context& context);

}  // namespace babel
