// Decoding, with every packet laid out from the diagrams of RFC 8966, section 4.
#include <doctest/doctest.h>

#include "babel/literals.hpp"

using namespace babel;
using namespace babel::test;
using namespace babel::wire;

namespace {

/// The body follows a Router-Id TLV. Each Update is "prefix router-id next-hop;".
std::string updates(const std::string& body, const std::string& id = "060a 0000 000000000000000a") {
    std::string text;
    for (const Tlv& tlv : decoded(id + body).tlvs) {
        const auto& update = std::get<Update>(tlv);
        text += to_string(update.key.destination) + ' ' +
                std::to_string(static_cast<std::uint64_t>(update.router_id)) + ' ' +
                (update.next_hop ? to_string(*update.next_hop) : "none") + ';';
    }
    return text;
}

/// The TLV yields nothing, and the Acknowledgment after it is still read.
void check_skipped(const std::string& tlv, std::size_t malformed) {
    CAPTURE(tlv);
    CHECK(sole<Ack>(tlv + "0302 beef").opaque == 0xBEEF);
    CHECK(decoded(tlv).malformed_tlvs == malformed);
}

bool is_dropped(const std::string& datagram) {
    return !read_packet(octets(datagram), address("fe80::1"));
}

}  // namespace

TEST_CASE("a packet with another magic or version is dropped") {
    CHECK_FALSE(is_dropped("2a02 0000"));
    CHECK(is_dropped("2b02 0004 0302 0001"));
    CHECK(is_dropped("2a01 0004 0302 0001"));
    CHECK(is_dropped("2a03 0004 0302 0001"));
}

TEST_CASE("a packet whose lengths do not add up is dropped") {
    for (const char* datagram :
         {"", "2a", "2a02 00", "2a02 0005 0302 0001", "2a02 0001 03", "2a02 0004 0303 0001 00"}) {
        CHECK_MESSAGE(is_dropped(datagram), std::string(datagram));
    }
}

TEST_CASE("the trailer is ignored") {
    const auto read = read_packet(octets("2a02 0004 0302 0001 0302 0002 ff"), address("fe80::1"));
    REQUIRE(read.value().tlvs.size() == 1);
    CHECK(std::get<Ack>(read->tlvs[0]).opaque == 1);
}

TEST_CASE("padding and unknown TLVs are skipped") {
    for (const char* tlv :
         {"00", "0000 00", "0100", "0103 000000", "1402 0302", "ff00", "8001 03"}) {
        check_skipped(tlv, 0);
    }
}

TEST_CASE("padding and unknown optional sub-TLVs are skipped, however many") {
    const auto hello = sole<Hello>("0414 0000 0007 0190  00 0101 00 0304 80818283 7000 00 00");
    CHECK(hello.seqno.value == 7);
    CHECK(updates("0814 0200 2000 0190 0001 0060 20010db8 0201 ff 00 7f00") ==
          "2001:db8::/32 10 fe80::1;");
}

TEST_CASE("an unknown mandatory sub-TLV voids its TLV, wherever it stands") {
    for (const char* tlv :
         {"0208 0000 0001 0064 8000", "0304 0001 ff00", "040b 0000 0007 0190 0300 8000 00",
          "0508 0000 0060 04b0 8000", "080c 0000 0000 0190 0000 ffff 8000", "0904 0000 8000",
          "0a12 0108 0001 4000 000000000000000a 0a 00 8100"}) {
        check_skipped(tlv, 0);
    }
}

TEST_CASE("a TLV that is too short, or whose sub-TLV is, is counted and skipped") {
    for (const char* tlv :
         {"0205 0000 0001 01", "0301 00", "0400", "0405 0000 0007 01", "0407 0000 0007 0190 03",
          "0409 0000 0007 0190 0302 00", "0509 0100 0060 04b0 c00002", "0609 0000 01020304050607",
          "0705 0100 c00002", "0809 0200 0000 0190 0001 ff", "080b 0200 1000 0190 0001 ffff 20",
          "0900", "0903 0110 0a", "0a0e 0108 0001 4000 000000000000000a"}) {
        check_skipped(tlv, 1);
    }
}

TEST_CASE("a TLV with an unknown address encoding is skipped") {
    for (const char* tlv :
         {"0506 0900 0060 04b0", "0706 0900 c0000201", "0903 0908 0a",
          "080b 09c0 0800 0190 0001 ffff 0a", "0a0f 0908 0001 4000 000000000000000a 0a"}) {
        check_skipped(tlv, 0);
    }
}

TEST_CASE("fields are big-endian, and reserved fields and flags are ignored") {
    const auto request = sole<AckRequest>("0206 ffff 1234 0102");
    CHECK(request.opaque == 0x1234);
    CHECK(request.interval.count() == 258);

    const auto hello = sole<Hello>("0406 7fff 0102 0190");
    CHECK_FALSE(hello.unicast);
    CHECK(hello.seqno.value == 258);
    CHECK(hello.interval.count() == 400);
    CHECK(sole<Hello>("0406 8000 0102 0000").unicast);

    const auto ihu = sole<Ihu>("0506 00ff 0160 04b0");
    CHECK(ihu.rxcost.value == 352);
    CHECK(ihu.interval.count() == 1200);

    const auto update = sole<Update>(
        "060a ffff 0102030405060708 0706 01ff c0000201 080b 013f 0800 0640 1234 0160 0a");
    CHECK(update.key == key("10.0.0.0/8"));
    CHECK(update.router_id == RouterId{0x0102'0304'0506'0708});
    CHECK(update.interval.count() == 1600);
    CHECK(update.seqno.value == 0x1234);
    CHECK(update.metric.value == 352);

    const auto seqno = sole<SeqnoRequest>("0a12 0220 1234 40ff 0102030405060708 20010db8");
    CHECK(seqno.key == key("2001:db8::/32"));
    CHECK(seqno.seqno.value == 0x1234);
    CHECK(seqno.hop_count == 64);
    CHECK(seqno.router_id == RouterId{0x0102'0304'0506'0708});
}

TEST_CASE("an IHU's address comes in each of the four encodings") {
    CHECK_FALSE(sole<Ihu>("0506 0000 0060 04b0").address);
    CHECK(sole<Ihu>("050a 0100 0060 04b0 c0000201").address == address("192.0.2.1"));
    CHECK(sole<Ihu>("0516 0200 0060 04b0 fe800001000000000000000000000002").address ==
          address("fe80:1::2"));
    CHECK(sole<Ihu>("050e 0300 0060 04b0 0001000200030004").address == address("fe80::1:2:3:4"));
}

TEST_CASE("values that the RFC forbids void their TLV") {
    for (const char* tlv : {
             "0206 0000 0001 0000",                      // Acknowledgment Request: interval 0
             "0506 0000 0060 0000",                      // IHU: interval 0
             "060a 0000 0000000000000000",               // Router-Id: zeroes
             "060a 0000 ffffffffffffffff",               // Router-Id: ones
             "0702 0000",                                // Next Hop: wildcard
             "0902 0008",                                // Route Request: wildcard with a length
             "0907 0121 0a00000000",                     // Route Request: IPv4 /33
             "0a0e 0000 0001 4000 000000000000000a",     // Seqno Request: wildcard
             "0a0f 0108 0001 0000 000000000000000a 0a",  // Seqno Request: hop count 0
             "0a0f 0108 0001 4000 0000000000000000 0a",  // Seqno Request: zeroes
             "0a0f 0108 0001 4000 ffffffffffffffff 0a",  // Seqno Request: ones
         }) {
        check_skipped(tlv, 1);
    }
    CHECK(updates("080b 0200 0800 0000 0001 0060 20").empty());  // interval 0
    CHECK(updates("080a 0280 0000 0190 0001 0060 080a 0200 8110 0190 0001 0060") ==
          "::/0 10 fe80::1;");  // IPv6 /129
}

TEST_CASE("a wildcard Update is a retraction with no length and nothing omitted") {
    CHECK(sole<RetractAll>("080a 0000 0000 0190 0000 ffff").interval.count() == 400);
    check_skipped("060a 0000 000000000000000a 080a 0000 0000 0190 0000 0060", 1);
    check_skipped("080a 0000 0800 0190 0000 ffff", 1);
    check_skipped("080a 0000 0001 0190 0000 ffff", 1);
}

TEST_CASE("a Route Request names a prefix or the whole table") {
    CHECK_FALSE(sole<RouteRequest>("0902 0000").key);
    CHECK(sole<RouteRequest>("0902 0200").key == key("::/0"));
    CHECK(sole<RouteRequest>("0904 010c ac1f").key == key("172.16.0.0/12"));
}

TEST_CASE("omitted octets come from the last Update with the Prefix flag in that encoding") {
    CHECK(updates("0706 0100 c0000201"
                  "0810 0280 3000 0190 0001 0060 20010db80001"
                  "080d 0180 1800 0190 0001 0060 0a0102"
                  "080e 0200 2000 0190 0001 0060 fd000000"
                  "080b 0200 3005 0190 0001 0060 02"
                  "080b 0100 1802 0190 0001 0060 03"
                  "080b 0200 800f 0190 0001 0060 09"
                  "080a 0200 2004 0190 0001 0060") ==
          "2001:db8:1::/48 10 fe80::1;10.1.2.0/24 10 192.0.2.1;fd00::/32 10 fe80::1;"
          "2001:db8:2::/48 10 fe80::1;10.1.3.0/24 10 192.0.2.1;2001:db8:1::9/128 10 fe80::1;"
          "2001:db8::/32 10 fe80::1;");
}

TEST_CASE("an Update that omits octets which nothing supplies is ignored") {
    CHECK(updates("080b 0200 3005 0190 0001 0060 02").empty());
    const std::string first = "080e 0280 2000 0190 0001 0060 20010db8";
    for (const char* second : {"080b 0100 1802 0190 0001 ffff 03",                 // another family
                               "080a 0200 8011 0190 0001 0060",                    // 17 octets
                               "0811 0300 8001 0190 0001 0060 00000000000001"}) {  // link-local
        CHECK(updates(first + second) == "2001:db8::/32 10 fe80::1;");
    }
}

TEST_CASE("bits beyond the prefix length are cleared") {
    CHECK(updates("080c 0200 0b00 0190 0001 0060 20ff") == "20e0::/11 10 fe80::1;");
}

TEST_CASE("the Router-Id flag takes the router-id from the prefix, for later Updates too") {
    CHECK(updates("081a 0240 8000 0190 0001 0060 20010db8000000000000000000000102"
                  "080b 0200 0800 0190 0001 0060 fd"
                  "0706 0100 c0000201 080e 0140 2000 0190 0001 0060 01000001"
                  "060a 0000 0000000000000007 080b 0200 0800 0190 0001 0060 fc") ==
          "2001:db8::102/128 258 fe80::1;fd00::/8 258 fe80::1;1.0.0.1/32 16777217 192.0.2.1;"
          "fc00::/8 7 fe80::1;");
}

TEST_CASE("the next hop is the family's last Next Hop TLV, or else the source") {
    CHECK(updates("0706 0100 c0000201 080b 0200 0800 0190 0001 0060 fc"
                  "070a 0300 0000000000000009 080b 0200 0800 0190 0001 0060 fd"
                  "0706 0900 c0000209 080b 0100 0800 0190 0001 0060 0a") ==
          "fc00::/8 10 fe80::1;fd00::/8 10 fe80::9;10.0.0.0/8 10 192.0.2.1;");
}

TEST_CASE("a finite Update without router-id or next hop is ignored") {
    CHECK(updates("080b 0200 0800 0190 0001 0060 fd", "").empty());
    CHECK(updates("080b 0100 0800 0190 0001 0060 0a").empty());
    CHECK(updates("060a 0000 ffffffffffffffff 080b 0200 0800 0190 0001 0060 fd").empty());
}

TEST_CASE("a retraction needs neither router-id nor next hop") {
    CHECK(updates("080b 0100 0800 0190 0000 ffff 0a", "") == "10.0.0.0/8 0 none;");
}

TEST_CASE("a TLV that is ignored still updates the parser's state") {
    CHECK(updates("060c 0000 0000000000000007 8000"
                  "070c 0300 0000000000000009 8000"
                  "0810 0280 2000 0190 0001 0060 20010db8 8100"
                  "080c 0200 3004 0190 0001 0060 0001"
                  "080d 0240 800f 0190 0001 0060 05 8100"
                  "080c 0200 3004 0190 0001 0060 0002") ==
          "2001:db8:1::/48 7 fe80::9;2001:db8:2::/48 5 fe80::9;");
    // The first is ignored for want of a router-id.
    CHECK(updates("080e 0280 2000 0190 0001 0060 20010db8 060a 0000 0000000000000007"
                  "080c 0200 3004 0190 0001 0060 0001",
                  "") == "2001:db8:1::/48 7 fe80::1;");
}
