#include "babel/parts/parts.hpp"

namespace babel::test {

TEST_CASE_FIXTURE(Parts, "Rib: a selected route is handed to the kernel once") {
    rib.note_forwarding(learn(0, update(1, 100)));
    CHECK(change.value().after.metric == Metric{196});
    rib.finish_pass(output.routes);
    rib.note_forwarding(learn(0, update(1, 101)));
    CHECK_FALSE(change);
    rib.finish_pass(output.routes);
    REQUIRE(output.routes.size() == 1);
    CHECK(output.routes[0].after.next_hop == address("fe80::1"));
}

TEST_CASE_FIXTURE(Parts, "Rib: an update that was sent makes a worse route unfeasible") {
    std::vector<wire::Update> updates;
    Destination& destination = learn(0, update(1, 100));
    rib.add_update(updates, interface(1), destination, true, context());
    learn(1, update(1, 196));
    CHECK(learn(0, retraction()).selected() == nullptr);
    CHECK(learn(1, update(2, 196)).selected() != nullptr);
}

TEST_CASE_FIXTURE(Parts, "Rib: a pass selects 1024 prefixes, and leaves the rest to the next") {
    for (std::uint64_t number = 0; number < 1025; ++number) {
        const Address host{
            {0xFD, static_cast<std::uint8_t>(number >> 8), static_cast<std::uint8_t>(number)}};
        REQUIRE(rib.select(*rib.announce({Prefix(host, 128)}, {}), context()) == (number < 1024));
    }
    CHECK(rib.deadline() <= now);
    rib.finish_pass(output.routes);
    CHECK(rib.take_backlog() == std::vector<Slot>{1024});
    CHECK_FALSE(rib.is_busy());
}

TEST_CASE_FIXTURE(Parts, "Rib: a route is asked for in its last interval, and then expires") {
    wire::Update offer = update(1, 100);
    offer.interval = Centiseconds(400);
    const Destination& destination = learn(0, offer);
    const Time learnt = now;
    CHECK(rib.deadline() == learnt + 10s);
    int asked = 0;
    while (destination.selected() != nullptr) {
        now = rib.deadline();
        rib.sweep(context(), {.changed = [&](Destination& it) { CHECK(rib.select(it, context())); },
                              .refresh = [&](NeighbourRef, const wire::RouteRequest&) { ++asked; },
                              .is_awaited = [](NeighbourRef) { return false; }});
    }
    CHECK(asked == 4);
    CHECK(now == learnt + 14s);
}

}  // namespace babel::test
