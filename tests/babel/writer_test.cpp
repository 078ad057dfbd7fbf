// Encoding, against bytes laid out from the diagrams of RFC 8966, section 4.
#include "babel/wire/writer.hpp"

#include "babel/bench.hpp"

using namespace babel;
using namespace babel::test;
using namespace babel::wire;

namespace {

Bytes written(const std::vector<Tlv>& tlvs) {
    PacketWriter writer(1452);
    for (const Tlv& tlv : tlvs) {
        writer.add(tlv);
    }
    return writer.take().at(0);
}

Update route(const char* prefix, std::uint64_t id, const char* next_hop = nullptr) {
    return {key(prefix),       RouterId{id},
            {0x1234},          {96},
            Centiseconds(400), next_hop != nullptr ? parse_address(next_hop) : std::nullopt};
}

}  // namespace

TEST_CASE("each TLV is written as drawn, with reserved fields zero") {
    const Centiseconds interval(400);
    CHECK(written({Ack{0x1234}}) == octets("2a02 0004 0302 1234"));
    CHECK(written({AckRequest{0x1234, interval}}) == packet("0206 0000 1234 0190"));
    CHECK(written({Hello{false, {258}, interval}}) == packet("0406 0000 0102 0190"));
    CHECK(written({Hello{true, {258}, interval}}) == packet("0406 8000 0102 0190"));
    CHECK(written({Ihu{{}, {96}, interval}}) == packet("0506 0000 0060 0190"));
    CHECK(written({Ihu{address("fe80::1:2"), {96}, interval}}) ==
          packet("050e 0300 0060 0190 0000000000010002"));
    CHECK(written({Ihu{address("fe80:1::2"), {96}, interval}}) ==
          packet("0516 0200 0060 0190 fe800001000000000000000000000002"));
    CHECK(written({RetractAll{origin, interval}}) ==
          packet("060a 0000 000000000000000a 080a 0000 0000 0190 0000 ffff"));
    CHECK(written({RouteRequest{}}) == packet("0902 0000"));
    CHECK(written({RouteRequest{key("172.16.0.0/12")}}) == packet("0904 010c ac10"));
    CHECK(written({SeqnoRequest{key("2001:db8::/32"), origin, {0x1234}, 64}}) ==
          packet("0a12 0220 1234 4000 000000000000000a 20010db8"));
}

TEST_CASE("Updates share their router-id, next hop and leading octets") {
    CHECK(written({route("2001:db8:1::/48", 10), route("10.1.2.0/24", 10, "192.0.2.1"),
                   route("2001:db8:2::/48", 10), route("10.1.3.0/24", 11, "192.0.2.1"),
                   route("2001:db8:2::c/128", 12), route("::/0", 12)}) ==
          packet("060a 0000 000000000000000a 0810 0280 3000 0190 1234 0060 20010db80001"
                 "0706 0100 c0000201 080d 0180 1800 0190 1234 0060 0a0102"
                 "080b 0280 3005 0190 1234 0060 02"
                 "060a 0000 000000000000000b 080b 0180 1802 0190 1234 0060 03"
                 "080b 02c0 800f 0190 1234 0060 0c"
                 "080a 0280 0000 0190 1234 0060"));
}

TEST_CASE("an Acknowledgment Request appended to a packet is part of its body") {
    Bytes bytes = written({Ack{1}});
    PacketWriter::append_to(bytes, {2, Centiseconds(3)});
    CHECK(bytes == octets("2a02 000c 0302 0001 0206 0000 0002 0003"));
}

TEST_CASE("every packet of a long table can be read by itself") {
    Random random(1);
    std::vector<Update> table;
    PacketWriter writer(512);
    for (int index = 0; index < 500; ++index) {
        Update next = index % 3 == 0 ? route("10.1.2.3", 10, "192.0.2.1") : route("fd00::a", 10);
        Address first = next.key.destination.address();
        first.bytes[12 + random.next() % 4] = random.next() % 3;
        next.key = {{first, static_cast<unsigned>(random.next() % 160)}};
        next.router_id = RouterId{10 + random.next() % 8 / 7};
        writer.add(table.emplace_back(next));
    }
    std::size_t count = 0;
    for (const Bytes& bytes : writer.take()) {
        CHECK(bytes.size() <= 512);
        const Packet read = read_packet(bytes, address("fe80::1")).value();
        for (const Tlv& tlv : read.tlvs) {
            const Update& expected = table.at(count++);
            CHECK(std::get<Update>(tlv).key == expected.key);
            CHECK(std::get<Update>(tlv).router_id == expected.router_id);
            CHECK(std::get<Update>(tlv).next_hop == expected.next_hop.value_or(address("fe80::1")));
        }
    }
    CHECK(count == table.size());
}

TEST_CASE("packets fill the MTU less 48 octets, or 512 octets if that is more") {
    for (const auto& [mtu, limit] : {std::pair<std::size_t, std::size_t>{1500, 1452},
                                     {1280, 1232},
                                     {300, 512},
                                     {9000, 8952}}) {
        Bench bench({}, {0});
        bench.router.interface_up({}, {address("fe80::ff"), {}, mtu}, bench.now);
        for (std::size_t index = 0; index < limit / 10; ++index) {
            bench.router.announce(key("fd00::" + std::to_string(index)), {}, bench.now);
        }
        bench.run(20s);
        CHECK(bench.largest_payload <= limit);
        CHECK(bench.largest_payload > limit - 40);
    }
}

TEST_CASE("the largest UDP payload is read to its end") {
    Bench bench;
    bench.say_bytes(
        0, packet(std::string(std::size_t{2} * (65'487 - 12), '0') + "0206 0000 1234 0001"));
    CHECK(bench.sent<Ack>().size() == 1);
}
