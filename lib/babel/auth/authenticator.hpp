// One interface's MAC authentication (RFC 8967), with RFC 9467's two packet counters.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>

#include "babel/address.hpp"
#include "babel/auth/mac.hpp"
#include "babel/random.hpp"
#include "babel/wire/bytes.hpp"

namespace babel {

/// What a MAC covers besides the packet.
struct Endpoints {
    Address source;
    Address destination;
    std::uint16_t port = udp_port;
};

/// Indices and nonces are 64 bits from `random`. They need only be unique, so the Router's seed
/// must differ from one start to the next.
class Authenticator {
public:
    enum class Verdict : std::uint8_t {
        accepted,
        /// Accepted, and the sender has just met our challenge.
        introduced,
        /// No MAC fits a key, or there is no packet counter.
        unauthenticated,
        /// Genuine, but replayed, overtaken, or from a sender that has yet to meet a challenge.
        stale,
    };

    struct Result {
        Verdict verdict = Verdict::unauthenticated;
        /// If not empty, a packet to sign and send back at once.
        wire::Bytes reply;
    };

    /// What `sign` adds to a packet.
    [[nodiscard]] static std::size_t overhead(std::span<const Key> keys);

    void sign(wire::Bytes& packet, std::span<const Key> keys, const Endpoints& ends,
              Random& random);
    /// Section 4.3. Any bytes are safe, and nothing is stored unless a MAC fits.
    [[nodiscard]] Result check(std::span<const std::uint8_t> payload, std::span<const Key> keys,
                               const Endpoints& ends, Random& random, Time now);

private:
    struct Sender {
        /// Believed until `index_expiry`.
        wire::Bytes index;
        Time index_expiry = Time::min();
        std::uint32_t multicast_counter = 0;
        std::uint32_t unicast_counter = 0;
        /// Awaited until `nonce_expiry`.
        wire::Bytes nonce;
        Time nonce_expiry = Time::min();
        Time next_challenge = Time::min();
        Time next_reply = Time::min();
    };

    [[nodiscard]] Sender* sender_at(const Address& address, Time now);

    std::uint64_t index_ = 0;
    /// Zero calls for a fresh index.
    std::uint32_t counter_ = 0;
    std::map<Address, Sender> senders_;
};

}  // namespace babel
