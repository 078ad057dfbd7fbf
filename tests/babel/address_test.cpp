// Addresses, prefixes and the protocol's small values.
#include <doctest/doctest.h>

#include "babel/literals.hpp"

using namespace babel;
using namespace babel::test;
using namespace std::chrono_literals;

TEST_CASE("seqnos add and compare modulo 65536") {
    CHECK(Seqno{65535}.next().value == 0);
    for (const unsigned base : {0U, 1U, 32767U, 32768U, 65535U}) {
        for (const unsigned ahead : {0U, 1U, 32767U, 32768U, 32769U, 65535U}) {
            const Seqno later{static_cast<std::uint16_t>(base + ahead)};
            CHECK(later.newer_than({static_cast<std::uint16_t>(base)}) ==
                  (0 < ahead && ahead < 32768));
        }
    }
}

TEST_CASE("metrics add and saturate at infinity") {
    CHECK((Metric{96} + Metric{256}).value == 352);
    CHECK((Metric{65533} + Metric{1}).is_finite());
    CHECK((Metric{65534} + Metric{1}).value == 0xFFFF);
    CHECK((Metric{40000} + Metric{40000}).value == 0xFFFF);
    CHECK_FALSE((Metric::infinity() + Metric{0}).is_finite());
}

TEST_CASE("an announced interval is rounded up and is neither zero nor infinite") {
    CHECK(announced(4s).count() == 400);
    CHECK(announced(10'001us).count() == 2);
    CHECK(announced(0s).count() == 1);
    CHECK(announced(1h).count() == 0xFFFE);
}

TEST_CASE("a router-id is eight octets that are not all zeroes or all ones") {
    CHECK(parse_router_id("01:23:45:67:89:AB:cd:ef") == RouterId{0x0123'4567'89AB'CDEF});
    CHECK(to_string(RouterId{0x0123'4567'89AB'CDEF}) == "01:23:45:67:89:ab:cd:ef");
    // The example of RFC 2464, section 4.
    CHECK(parse_router_id("34-56-78-9A-BC-DE") == RouterId{0x3656'78FF'FE9A'BCDE});
    for (const char* bad :
         {"", "00:00:00:00:00:00:00:00", "ff:ff:ff:ff:ff:ff:ff:ff", "1:2:3:4:5:6:7",
          "1:2:3:4:5:6:7:8:9", "1:2:3:4:5:6:7:", "1:2:3:4:5:6:7:100", "1:2:3:4:5:6:7:g"}) {
        CHECK_MESSAGE(!parse_router_id(bad), std::string(bad));
    }
}

TEST_CASE("a prefix is printed as it was parsed, without the bits beyond its length") {
    const auto printed = [](const char* text) { return to_string(key(text).destination); };
    CHECK(printed("2001:DB8:ffff::1/35") == "2001:db8:e000::/35");
    CHECK(printed("192.0.2.255/25") == "192.0.2.128/25");
    CHECK(printed("192.0.2.1") == "192.0.2.1/32");
    CHECK(printed("2001:db8::1") == "2001:db8::1/128");
    CHECK(printed("10.0.0.1/0") == "0.0.0.0/0");
    CHECK(printed("::/0") == "::/0");
    for (const char* bad : {"", "/8", "10.0.0.0/33", "::/129", "::/", "::/-1", "::/8x", "10.0/8"}) {
        CHECK_MESSAGE(!parse_prefix(bad), std::string(bad));
    }
    CHECK_FALSE(parse_address(std::string_view("::1\0x", 5)));
}

TEST_CASE("a prefix contains the longer ones within it, in its own family") {
    const auto contains = [](const char* outer, const char* inner) {
        return key(outer).destination.contains(key(inner).destination);
    };
    CHECK(contains("10.0.0.0/9", "10.127.0.0/16"));
    CHECK(contains("::/0", "::/0"));
    CHECK_FALSE(contains("10.0.0.0/9", "10.128.0.0/16"));
    CHECK_FALSE(contains("10.0.0.0/9", "10.0.0.0/8"));
    CHECK_FALSE(contains("::/0", "10.0.0.0/8"));
    CHECK_FALSE(contains("0.0.0.0/0", "2001:db8::/32"));
}

TEST_CASE("link-local addresses are those of fe80::/10") {
    CHECK(Address::link_local(0x0102'0304'0506'0708) == address("fe80::102:304:506:708"));
    CHECK(address("febf::1").is_link_local());
    CHECK_FALSE(address("fec0::1").is_link_local());
    CHECK_FALSE(address("254.128.0.1").is_link_local());
}
