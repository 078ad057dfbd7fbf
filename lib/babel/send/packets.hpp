// Packs TLVs into packets that suit an interface.
#pragma once

#include <span>
#include <vector>

#include "babel/context.hpp"
#include "babel/link/interface.hpp"

namespace babel {

/// Each packet leaves so much `room` for what is added to it afterwards.
[[nodiscard]] std::vector<wire::Bytes> write_packets(const Interface& interface,
                                                     std::span<const wire::Tlv> leading,
                                                     const std::vector<wire::Update>& updates,
                                                     std::span<const wire::Tlv> requests,
                                                     std::size_t room);

/// Appends the packets, in order, each to the last of `joined` where that leaves `room`.
void join(const Interface& interface, std::vector<wire::Bytes>& joined,
          std::vector<wire::Bytes> packets, std::size_t room);

/// Some neighbour gets by unicast what is meant for all.
[[nodiscard]] bool fans_out(const Interface& interface);

/// `leading` is what the packets begin with. With `probe_mtu`, one that has a Hello is padded.
/// Packets for all that have no `leading` also go to each neighbour that needs its own copy.
void emit_all(Interface& interface, const Recipient& to, std::span<const wire::Tlv> leading,
              std::vector<wire::Bytes> packets, const Context& context);

}  // namespace babel
