// The one UDP socket that all interfaces share (RFC 8966, section 4).
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "babel/address.hpp"
#include "descriptor.hpp"

namespace babeld {

class BabelSocket {
public:
    struct Received {
        unsigned device = 0;
        babel::Address source;
        babel::Address destination;
        /// From a link-local address and the Babel port. Other packets must be ignored.
        bool valid_source = false;
        /// Valid until the next `receive`.
        std::span<const std::uint8_t> payload;
    };

    /// Throws if another Babel daemon has the port. A `buffer_size` of 0 leaves the system's.
    BabelSocket(const babel::Address& group, std::uint16_t port, std::uint32_t buffer_size);

    [[nodiscard]] int descriptor() const { return socket_.get(); }

    /// False, with errno set, on failure.
    [[nodiscard]] bool join(unsigned device);
    void leave(unsigned device);

    /// To the group if `destination` is unset. Never waits. False, with errno set, on failure.
    [[nodiscard]] bool send(unsigned device, const babel::Address& source,
                            const std::optional<babel::Address>& destination,
                            std::span<const std::uint8_t> payload, bool may_fragment);
    /// Unset if nothing is waiting.
    [[nodiscard]] std::optional<Received> receive();
    /// How many datagrams have found the buffer full since the last call.
    [[nodiscard]] std::uint32_t take_overflows();

private:
    [[nodiscard]] bool change_membership(int option, unsigned device);
    void grow_send_buffer();

    Descriptor socket_;
    babel::Address group_;
    std::uint16_t port_;
    std::uint32_t overflows_ = 0;
    /// Left uninitialised, so that only the pages in use take memory.
    std::unique_ptr<std::uint8_t[]> buffer_;
};

}  // namespace babeld
