// Reports of routers to which there is no route.
#include "babel/parts/parts.hpp"

namespace babel::test {
namespace {

struct Storm : Parts {
    Storm() {
        for (std::uint64_t number = 1000; number < 2000; ++number) {
            hear(RouterId{number});
        }
    }

    void hear(RouterId from) {
        serial = serial.next();
        wire::Extension container;
        container.serial = serial;
        container.items.emplace_back(wire::LoadReport{from, 1, wire::Seconds(0xFFFF), 1, {}});
        exchange.receive(links.interfaces(), neighbour(0), container, now);
    }

    [[nodiscard]] bool knows(RouterId id) const { return exchange.directory().find(id) != nullptr; }

    LoadExchange exchange{self};
    Seqno serial;
};

}  // namespace

TEST_CASE_FIXTURE(Storm, "unrouted reports are kept in bounded number, for 360 base intervals") {
    CHECK(exchange.directory().reports().size() == 256);
    for (const auto& [id, report] : exchange.directory().reports()) {
        CHECK(report.expiry == now + 360 * 4s);
    }
}

TEST_CASE_FIXTURE(Storm, "a report that was held back is passed on once a route vouches for it") {
    const RouterId late{1999};
    REQUIRE_FALSE(knows(late));
    neighbour(1).peer.capabilities = wire::can_load;
    learn(0, update(1, 10, late));
    exchange.set_next_hops(links.interfaces(), survey(rib.table(), self), Measure::load, now);
    CHECK(knows(late));
    CHECK(interface(1).feed.reports.find(late) != nullptr);
    CHECK_FALSE(knows(RouterId{1998}));
}

TEST_CASE_FIXTURE(Storm, "a router without a prefix is heard of after made-up reports") {
    now += 4s;
    hear(origin);
    CHECK(knows(origin));
    CHECK(exchange.directory().reports().size() == 256);
}

}  // namespace babel::test
