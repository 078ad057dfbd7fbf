#include "babel/auth/authenticator.hpp"

#include <algorithm>

#include "babel/wire/writer.hpp"

namespace babel {
namespace {

using namespace std::chrono_literals;
using Octets = std::span<const std::uint8_t>;
using wire::Type;

constexpr std::size_t max_senders = 1024;
constexpr std::size_t longest_index = 32;
constexpr std::size_t longest_nonce = 192;
constexpr std::size_t counter_tlv_size = 2 + 4 + 8;
constexpr Duration challenge_spacing = 300ms;
constexpr Duration challenge_lifetime = 30s;
constexpr Duration index_lifetime = 5min;

/// Section 4.1: the pseudo-header, then the packet without its trailer.
wire::Bytes covered_bytes(const Endpoints& ends, Octets packet) {
    wire::Bytes bytes;
    bytes.reserve(36 + packet.size());
    for (const Address* address : {&ends.source, &ends.destination}) {
        bytes.insert(bytes.end(), address->bytes.begin(), address->bytes.end());
        wire::put<2>(bytes, ends.port);
    }
    bytes.insert(bytes.end(), packet.begin(), packet.end());
    return bytes;
}

void put_octets(wire::Bytes& out, Type type, Octets octets) {
    wire::put_tlv(out, type, [&] { out.insert(out.end(), octets.begin(), octets.end()); });
}

/// Computes each key's MAC once, however many the trailer offers.
bool has_right_mac(Octets packet, Octets trailer, std::span<const Key> keys,
                   const Endpoints& ends) {
    const wire::Bytes covered = covered_bytes(ends, packet);
    bool found = false;
    for (const Key& key : keys) {
        const wire::Bytes mac = compute_mac(key, covered);
        wire::for_each_tlv(wire::Cursor(trailer), [&](std::uint8_t type, wire::Cursor body) {
            found |= Type{type} == Type::mac && is_same_mac(mac, body.take(body.remaining()));
        });
    }
    return found;
}

/// What the first pass over a body finds.
struct Preparsed {
    std::optional<std::uint32_t> counter;
    Octets index;
    std::optional<Octets> challenge;
    bool has_nonce = false;
};

Preparsed preparse(Octets body, Octets nonce) {
    Preparsed found;
    wire::for_each_tlv(wire::Cursor(body), [&](std::uint8_t code, wire::Cursor tlv) {
        const Type type{code};
        const std::size_t size = tlv.remaining();
        if (type == Type::packet_counter && !found.counter && size >= 4 &&
            size <= 4 + longest_index) {
            found.counter = tlv.u32();
            found.index = tlv.take(size - 4);
        } else if (type == Type::challenge_request && size <= longest_nonce) {
            found.challenge = tlv.take(size);
        } else if (type == Type::challenge_reply) {
            found.has_nonce |= std::ranges::equal(tlv.take(size), nonce);
        }
    });
    return found;
}

}  // namespace

std::size_t Authenticator::overhead(std::span<const Key> keys) {
    std::size_t size = keys.empty() ? 0 : counter_tlv_size;
    for (const Key& key : keys) {
        size += 2 + key.mac_size();
    }
    return size;
}

void Authenticator::sign(wire::Bytes& packet, std::span<const Key> keys, const Endpoints& ends,
                         Random& random) {
    if (counter_ == 0) {
        index_ = random.next();
    }
    wire::put_tlv(packet, Type::packet_counter, [&] {
        wire::put<4>(packet, counter_++);
        wire::put<8>(packet, index_);
    });
    wire::set_body_length(packet);
    const wire::Bytes covered = covered_bytes(ends, packet);
    for (const Key& key : keys) {
        put_octets(packet, Type::mac, compute_mac(key, covered));
    }
}

Authenticator::Sender* Authenticator::sender_at(const Address& address, Time now) {
    if (!senders_.contains(address)) {
        std::erase_if(senders_, [&](const auto& entry) {
            return std::max(entry.second.index_expiry, entry.second.nonce_expiry) <= now;
        });
        if (senders_.size() >= max_senders) {
            return nullptr;
        }
    }
    return &senders_[address];
}

Authenticator::Result Authenticator::check(Octets payload, std::span<const Key> keys,
                                           const Endpoints& ends, Random& random, Time now) {
    wire::Cursor cursor(payload);
    cursor.take(2);
    const Octets body = cursor.take(cursor.u16());
    if (cursor.overrun() || cursor.remaining() == 0 ||
        !has_right_mac(payload.first(wire::header_size + body.size()),
                       payload.last(cursor.remaining()), keys, ends)) {
        return {};
    }
    Sender* sender = sender_at(ends.source, now);
    if (sender == nullptr) {
        return {Verdict::stale};
    }
    const Preparsed found = preparse(body, sender->nonce);
    if (!found.counter) {
        return {};
    }

    const bool multicast = ends.destination.bytes[0] == 0xFF;
    Result result{Verdict::stale};
    const auto reply_with = [&](Type type, Octets nonce) {
        if (result.reply.empty()) {
            result.reply = {wire::magic, wire::version, 0, 0};
        }
        put_octets(result.reply, type, nonce);
    };
    if (found.challenge && !multicast && now >= sender->next_reply) {
        sender->next_reply = now + challenge_spacing;
        reply_with(Type::challenge_reply, *found.challenge);
    }

    std::uint32_t& highest = multicast ? sender->multicast_counter : sender->unicast_counter;
    // The known index comes first: a reply that was held back must not wind its counters back.
    if (now < sender->index_expiry && std::ranges::equal(found.index, sender->index)) {
        if (*found.counter > highest) {
            highest = *found.counter;
            sender->nonce_expiry = found.has_nonce ? Time::min() : sender->nonce_expiry;
            result.verdict = Verdict::accepted;
        }
    } else if (found.has_nonce && now < sender->nonce_expiry) {
        sender->nonce_expiry = Time::min();
        sender->index.assign(found.index.begin(), found.index.end());
        sender->multicast_counter = sender->unicast_counter = *found.counter;
        result.verdict = Verdict::introduced;
    } else if (now >= sender->next_challenge) {
        sender->next_challenge = now + challenge_spacing;
        // Over a long round trip, a new nonce each time would outdate every reply.
        if (now >= sender->nonce_expiry) {
            sender->nonce.clear();
            wire::put<8>(sender->nonce, random.next());
            sender->nonce_expiry = now + challenge_lifetime;
        }
        reply_with(Type::challenge_request, sender->nonce);
    }
    if (result.verdict != Verdict::stale) {
        sender->index_expiry = now + index_lifetime;
    }
    return result;
}

}  // namespace babel
