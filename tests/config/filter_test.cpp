#include "config/filter.hpp"

#include <doctest/doctest.h>

#include "config/parsed.hpp"

namespace {

constexpr int denied = -1;
constexpr std::optional<std::uint8_t> address;
constexpr std::uint8_t boot = 3;
constexpr std::uint8_t administrator = 4;

int metric(std::string_view filters, std::string_view prefix, std::optional<std::uint8_t> protocol,
           std::string_view interface = "eth0") {
    const auto result = config::redistribute(parsed(filters).redistribute,
                                             {.key = {babel::parse_prefix(prefix).value()},
                                              .interface = interface,
                                              .protocol = protocol,
                                              .local = !protocol});
    return result ? result->metric.value : denied;
}

}  // namespace

TEST_CASE("by default addresses are announced and routes are not") {
    CHECK(metric("", "10.0.0.1", address) == 0);
    CHECK(metric("", "10.0.0.0/8", administrator) == denied);
    CHECK(metric("redistribute deny", "10.0.0.1", address) == 0);
    CHECK(metric("redistribute local deny", "10.0.0.1", address) == denied);
}

TEST_CASE("loopback and link-local prefixes are never announced") {
    for (const char* prefix : {"127.0.0.1", "::1", "fe80::1"}) {
        CHECK(metric("redistribute local", prefix, address) == denied);
    }
    CHECK(metric("redistribute", "fe80::/64", administrator) == denied);
}

TEST_CASE("boot routes match only when named") {
    CHECK(metric("redistribute", "10.0.0.0/8", administrator) == 0);
    CHECK(metric("redistribute", "10.0.0.0/8", boot) == denied);
    CHECK(metric("redistribute proto 3", "10.0.0.0/8", boot) == 0);
    CHECK(metric("redistribute proto 3", "10.0.0.0/8", administrator) == denied);
    CHECK(metric("redistribute local", "10.0.0.0/8", administrator) == denied);
}

TEST_CASE("lengths count in the prefix's own family") {
    constexpr auto filter = "redistribute ge 16 ip 10.0.0.0/8 le 24 metric 5";
    CHECK(metric(filter, "10.1.0.0/16", administrator) == 5);
    CHECK(metric(filter, "10.1.1.0/24", administrator) == 5);
    CHECK(metric(filter, "10.2.0.0/15", administrator) == denied);
    CHECK(metric(filter, "10.1.1.0/25", administrator) == denied);
    CHECK(metric(filter, "11.1.0.0/16", administrator) == denied);
    CHECK(metric("redistribute ip 0.0.0.0/0 eq 0", "0.0.0.0/0", administrator) == 0);
    CHECK(metric("redistribute ip ::/0", "10.0.0.0/8", administrator) == denied);
}

TEST_CASE("a length without a prefix selects IPv6 only") {
    CHECK(metric("redistribute le 64", "2001:db8::/32", administrator) == 0);
    CHECK(metric("redistribute le 64", "10.0.0.0/8", administrator) == denied);
}

TEST_CASE("the first filter that matches decides") {
    constexpr auto filters = "redistribute if wan deny\nredistribute metric 256\nredistribute";
    CHECK(metric(filters, "10.0.0.0/8", administrator, "wan") == denied);
    CHECK(metric(filters, "10.0.0.0/8", administrator, "lan") == 256);
}

TEST_CASE("a route without a source prefix has one of length 0 in its own family") {
    CHECK(metric("redistribute src-ip 0.0.0.0/0 src-eq 0", "10.0.0.0/8", administrator) == 0);
    CHECK(metric("redistribute src-eq 0", "10.0.0.0/8", administrator) == denied);
    CHECK(metric("redistribute src-eq 0", "fd00::/8", administrator) == 0);
    CHECK(metric("redistribute src-ge 1", "fd00::/8", administrator) == denied);
}

TEST_CASE("src-prefix gives a route its source, and selects its family") {
    constexpr auto filter = "redistribute src-prefix fd22::/48";
    CHECK(metric(filter, "10.0.0.0/8", administrator) == denied);
    const auto result =
        config::redistribute(parsed(filter).redistribute, {.protocol = administrator});
    CHECK(babel::to_string(result.value().key) == "::/0 from fd22::/48");
}
