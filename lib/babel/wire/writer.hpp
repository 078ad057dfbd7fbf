// Turns values into as few datagrams as hold them (RFC 8966, section 4).
#pragma once

#include <cstddef>
#include <vector>

#include "babel/wire/bytes.hpp"
#include "babel/wire/parser_state.hpp"
#include "babel/wire/tlv.hpp"

namespace babel::wire {

/// Makes a packet's header count all that follows it as the body.
void set_body_length(Bytes& packet);

/// Adds the Router-Id and Next Hop TLVs that Updates need, and compresses their prefixes.
class PacketWriter {
public:
    /// The room that `append_to` needs in a packet.
    static constexpr std::size_t ack_request_size = 8;

    /// `max_size` bounds the UDP payload, and must hold the largest TLV: 300 octets do.
    explicit PacketWriter(std::size_t max_size) : max_size_(max_size) {}

    void add(const Tlv& tlv);
    /// The same, without the cost of making a `Tlv`.
    void add(const Update& update);
    /// Begins another packet unless the present one has so much `room`. Returns whether it did.
    bool start_anew_unless(std::size_t room);
    [[nodiscard]] bool empty() const { return packets_.empty(); }
    [[nodiscard]] std::vector<Bytes> take();

    /// Adds a request to the end of a finished packet.
    static void append_to(Bytes& packet, AckRequest request);
    static void prepend_to(Bytes& packet, const Digest& digest);
    /// Fills a finished packet up to `size`.
    static void pad(Bytes& packet, std::size_t size);

private:
    void open_packet();
    template <class Write>
    void fit(Write write_to);
    void write(Bytes& out, const Tlv& tlv);
    void write_router_id(Bytes& out, RouterId id);
    void write_update(Bytes& out, const Update& update);

    std::size_t max_size_;
    std::vector<Bytes> packets_;
    /// The receiver's, at this point of the packet.
    ParserState state_;
};

}  // namespace babel::wire
