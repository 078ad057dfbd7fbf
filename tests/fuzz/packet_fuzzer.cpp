// Any bytes as a datagram, and as the body of one that has a good header and a good MAC.
#include <span>

#include "babel/auth/authenticator.hpp"
#include "babel/wire/profile.hpp"
#include "babel/wire/reader.hpp"
#include "babel/wire/writer.hpp"
#include "fuzz/fuzzer.hpp"

namespace {

using namespace babel;
using namespace babel::wire;
using fuzz::require;

/// A received retraction may lack what every sent one has.
void complete(Tlv& tlv) {
    constexpr RouterId anyone{1};
    if (auto* update = std::get_if<Update>(&tlv); update && !update->metric.is_finite()) {
        update->router_id = anyone;
        update->next_hop = Address::link_local(1);
    } else if (auto* retraction = std::get_if<RetractAll>(&tlv)) {
        retraction->router_id = anyone;
    }
}

std::vector<Bytes> written(const std::vector<Tlv>& tlvs, std::size_t room) {
    PacketWriter writer(room);
    for (const Tlv& tlv : tlvs) {
        writer.add(tlv);
    }
    return writer.take();
}

void check_meaning(const Tlv& tlv) {
    if (const auto* update = std::get_if<Update>(&tlv)) {
        const RouteKey& key = update->key;
        require(parse_prefix(to_string(key.destination)) == key.destination,
                "a prefix reads back from its text");
        require(!key.is_source_specific() || key.source.is_ipv4() == key.destination.is_ipv4(),
                "a source prefix is of its destination's family");
    } else if (const auto* extension = std::get_if<Extension>(&tlv)) {
        for (const Item& item : extension->items) {
            const auto* report = std::get_if<LoadReport>(&item);
            if (const auto profile = report ? read_profile(report->attachment) : std::nullopt) {
                require(profile->announces == announces(report->attachment),
                        "both readers of a profile agree");
            }
        }
    }
}

void check_round_trip(std::span<const std::uint8_t> payload, const Address& source) {
    auto packet = read_packet(payload, source);
    if (!packet) {
        return;
    }
    for (Tlv& tlv : packet->tlvs) {
        check_meaning(tlv);
        complete(tlv);
    }
    // Small packets make the writer start afresh often.
    constexpr std::size_t room = 300;
    const std::vector<Bytes> first = written(packet->tlvs, room);
    std::vector<Tlv> again;
    for (const Bytes& bytes : first) {
        const auto read = read_packet(bytes, source);
        require(bytes.size() <= room, "a packet fits its room");
        require(read && read->malformed_tlvs == 0, "what we write is well formed");
        again.insert(again.end(), read->tlvs.begin(), read->tlvs.end());
    }
    require(again.size() == packet->tlvs.size() && written(again, room) == first,
            "what we write reads back the same");
}

void check_authentication(std::span<const std::uint8_t> raw, Bytes packet, const Address& source) {
    using Verdict = Authenticator::Verdict;
    const Key keys[] = {{Key::Algorithm::blake2s128, {1, 2, 3}}};
    const Endpoints there{source, Address::link_local(2)};
    const Endpoints back{there.destination, source};
    Random random(1);
    Authenticator sender;
    Authenticator receiver;
    const auto verdict_on = [&](std::span<const std::uint8_t> bytes) {
        return receiver.check(bytes, keys, there, random, {}).verdict;
    };
    require(verdict_on(raw) == Verdict::unauthenticated, "a MAC cannot be guessed");

    // The two meet, so that the input gets past the challenge.
    Bytes hello{magic, version, 0, 0};
    sender.sign(hello, keys, there, random);
    Bytes challenge = receiver.check(hello, keys, there, random, {}).reply;
    receiver.sign(challenge, keys, back, random);
    Bytes reply = sender.check(challenge, keys, back, random, {}).reply;
    sender.sign(reply, keys, there, random);
    require(verdict_on(reply) == Verdict::introduced, "a challenge is met");

    sender.sign(packet, keys, there, random);
    verdict_on(packet);
    require(verdict_on(packet) != Verdict::accepted, "a replay is refused");
}

}  // namespace

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    if (size > 60'000) {
        return 0;
    }
    const Address source = Address::link_local(1);
    const std::span raw(data, size);
    Bytes framed(header_size + size);
    framed[0] = magic;
    framed[1] = version;
    std::copy(raw.begin(), raw.end(), framed.begin() + header_size);
    set_body_length(framed);

    check_round_trip(raw, source);
    check_round_trip(framed, source);
    check_authentication(raw, framed, source);
    return 0;
}
