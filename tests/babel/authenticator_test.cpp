// MAC authentication (RFC 8967 and RFC 9467).
#include "babel/bench.hpp"

using namespace babel;
using namespace babel::test;
using Verdict = Authenticator::Verdict;

namespace {

const Key first_key{Key::Algorithm::hmac_sha256, {1, 2, 3}};
const Key second_key{Key::Algorithm::blake2s128, {4, 5, 6}};

struct Speaker {
    explicit Speaker(std::uint64_t number, std::vector<Key> own = {first_key})
        : self(Address::link_local(number)), keys(std::move(own)), random(number) {}

    wire::Bytes sign(wire::Bytes bytes, const Address& to) {
        authenticator.sign(bytes, keys, {self, to}, random);
        return bytes;
    }

    Authenticator::Result check(const wire::Bytes& bytes, const Speaker& from, const Address& to,
                                Time now = {}) {
        return authenticator.check(bytes, keys, {from.self, to}, random, now);
    }

    Address self;
    std::vector<Key> keys;
    Random random;
    Authenticator authenticator;
};

Address group() {
    return address("ff02::1:6");
}

wire::Bytes any_packet(Speaker& from, const Address& to = group()) {
    return from.sign(packet("0302 beef"), to);
}

/// Returns the sender's signed reply to the receiver's challenge.
wire::Bytes challenge(Speaker& sender, Speaker& receiver, Time now = {}) {
    const auto asked = receiver.check(any_packet(sender), sender, group(), now);
    REQUIRE(asked.verdict == Verdict::stale);
    const auto request = receiver.sign(asked.reply, sender.self);
    return sender.sign(sender.check(request, receiver, sender.self, now).reply, receiver.self);
}

void introduce(Speaker& sender, Speaker& receiver, Time now = {}) {
    const wire::Bytes reply = challenge(sender, receiver, now);
    REQUIRE(receiver.check(reply, sender, receiver.self, now).verdict == Verdict::introduced);
}

}  // namespace

TEST_CASE("MACs equal those of RFC 4231 and of Python's hashlib") {
    const Key jefe{Key::Algorithm::hmac_sha256, octets("4a656665")};
    CHECK(compute_mac(jefe, octets("7768617420646f2079612077616e7420666f72206e6f7468696e673f")) ==
          octets("5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843"));
    CHECK(compute_mac({Key::Algorithm::blake2s128, {0, 1, 2, 3}}, octets("616263")) ==
          octets("daa9d04a99f579bb30399d8e9e218f87"));
}

TEST_CASE("a MAC covers both addresses, both ports and the body") {
    const Speaker sender(1);
    Speaker receiver(2);
    // Signed with Python's hmac module.
    const wire::Bytes bytes = octets(
        "2a02000c 0302beef 1106 00000007 abcd 1020"
        "11d38d77156f44f9c9e1688ec67a4687fe92b9da33e53ace005c7e1473a8ca55");
    CHECK(receiver.check(bytes, sender, group()).verdict == Verdict::stale);
    CHECK(receiver.check(bytes, Speaker(3), group()).verdict == Verdict::unauthenticated);
    CHECK(receiver.check(bytes, sender, receiver.self).verdict == Verdict::unauthenticated);
    for (std::size_t index = 0; index < bytes.size(); ++index) {
        wire::Bytes damaged = bytes;
        damaged[index] ^= 1U;
        const auto result = receiver.check(damaged, sender, group());
        CHECK((result.verdict == Verdict::unauthenticated && result.reply.empty()));
        damaged.assign(bytes.begin(), bytes.begin() + static_cast<std::ptrdiff_t>(index));
        CHECK(receiver.check(damaged, sender, group()).verdict == Verdict::unauthenticated);
    }
}

TEST_CASE("after a challenge each packet is accepted once") {
    Speaker sender(1);
    Speaker receiver(2);
    const wire::Bytes early = any_packet(sender);
    introduce(sender, receiver);
    const wire::Bytes fresh = any_packet(sender);
    CHECK(fresh.size() == 8 + Authenticator::overhead(sender.keys));
    CHECK(receiver.check(fresh, sender, group()).verdict == Verdict::accepted);
    CHECK(receiver.check(fresh, sender, group()).verdict == Verdict::stale);
    CHECK(receiver.check(early, sender, group()).verdict == Verdict::stale);
}

TEST_CASE("a unicast packet may overtake a multicast one") {
    Speaker sender(1);
    Speaker receiver(2);
    introduce(sender, receiver);
    const wire::Bytes multicast = any_packet(sender);
    const wire::Bytes unicast = any_packet(sender, receiver.self);
    CHECK(receiver.check(unicast, sender, receiver.self).verdict == Verdict::accepted);
    CHECK(receiver.check(multicast, sender, group()).verdict == Verdict::accepted);
}

TEST_CASE("a reply counts once, and for 30 seconds") {
    Speaker sender(1);
    Speaker receiver(2);
    const wire::Bytes late = challenge(sender, receiver);
    CHECK(receiver.check(late, sender, receiver.self, Time{} + 31s).verdict == Verdict::stale);

    const wire::Bytes reply = challenge(sender, receiver, Time{} + 32s);
    CHECK(receiver.check(reply, sender, receiver.self, Time{} + 33s).verdict ==
          Verdict::introduced);
    CHECK(receiver.check(reply, sender, receiver.self, Time{} + 33s).verdict == Verdict::stale);
}

TEST_CASE("a restarted sender is challenged, and its previous run cannot be replayed") {
    Speaker sender(1);
    Speaker receiver(2);
    introduce(sender, receiver);
    const wire::Bytes old = any_packet(sender);
    sender.authenticator = {};
    introduce(sender, receiver, Time{} + 1s);
    CHECK(receiver.check(old, sender, group(), Time{} + 2s).verdict == Verdict::stale);
    CHECK(receiver.check(any_packet(sender), sender, group(), Time{} + 2s).verdict ==
          Verdict::accepted);
}

TEST_CASE("an index is forgotten five minutes after the last accepted packet") {
    Speaker sender(1);
    Speaker receiver(2);
    introduce(sender, receiver);
    CHECK(receiver.check(any_packet(sender), sender, group(), Time{} + 299s).verdict ==
          Verdict::accepted);
    CHECK(receiver.check(any_packet(sender), sender, group(), Time{} + 600s).verdict ==
          Verdict::stale);
}

TEST_CASE("challenges and replies go out at most every 300 ms, and never answer a multicast") {
    Speaker sender(1);
    Speaker receiver(2);
    introduce(receiver, sender);
    int challenges = 0;
    int replies = 0;
    for (Time now = Time{} + 1s; now < Time{} + 2s; now += 10ms) {
        challenges +=
            receiver.check(any_packet(sender), sender, group(), now).reply.empty() ? 0 : 1;
        const auto request = receiver.sign(packet("1202 0102"), sender.self);
        replies += sender.check(request, receiver, sender.self, now).reply.empty() ? 0 : 1;
    }
    CHECK(challenges == 4);
    CHECK(replies == 4);
    const auto to_all = receiver.sign(packet("1202 0102"), group());
    CHECK(sender.check(to_all, receiver, group(), Time{} + 9s).reply.empty());
}

TEST_CASE("one key in common is enough, so keys can be rotated") {
    Speaker sender(1);
    Speaker receiver(2, {first_key, second_key});
    introduce(sender, receiver);
    sender.keys = {first_key, second_key};
    receiver.keys = {second_key};
    CHECK(receiver.check(any_packet(sender), sender, group()).verdict == Verdict::accepted);
    sender.keys = {first_key};
    CHECK(receiver.check(any_packet(sender), sender, group()).verdict == Verdict::unauthenticated);
}

TEST_CASE("unsigned packets make no neighbour, unless bad signatures are accepted") {
    for (const bool lenient : {false, true}) {
        Bench bench({.keys = {first_key}, .accept_bad_signatures = lenient});
        bench.say(0, update(1, 0));
        CHECK(bench.router.status().neighbours.size() == (lenient ? 3 : 0));
        CHECK(bench.next_hop() == (lenient ? 0 : -1));
        CHECK(bench.router.status().counters.unauthenticated_packets > 0);
    }
}
