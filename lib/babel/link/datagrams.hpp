// Where packets enter and leave an interface: its MACs (RFC 8967) and its counters.
#pragma once

#include <optional>
#include <span>

#include "babel/context.hpp"
#include "babel/link/interface.hpp"
#include "babel/wire/reader.hpp"

namespace babel {

/// Unset if the datagram is to be dropped. May answer or send a challenge.
[[nodiscard]] std::optional<wire::Packet> accept(Interface& interface, const Address& source,
                                                 const Recipient& to,
                                                 std::span<const std::uint8_t> payload,
                                                 const Context& context);

/// Signs a finished packet and hands it to the shell.
void emit(Interface& interface, const Recipient& to, wire::Bytes payload, const Context& context);

}  // namespace babel
