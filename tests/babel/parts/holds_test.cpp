#include "babel/parts/parts.hpp"

namespace babel::test {

TEST_CASE_FIXTURE(Parts, "Holds: a lost prefix is released when every neighbour has acknowledged") {
    Holds holds;
    learn(0, update(1, 100));
    Destination& lost = learn(0, retraction());
    holds.begin(lost, rib, links, context());
    CHECK(lost.hold_until == now + 56s);
    REQUIRE(holds.deadline() == now + 200ms);
    now += 200ms;
    holds.ask(rib, links, transmitter, context());
    for (std::size_t index = 0; index < 2; ++index) {
        CHECK(holds.release(rib, links, context()).empty());
        holds.acknowledge(neighbour(index).ref, take_sent<wire::AckRequest>(index).at(0).opaque);
    }
    SUBCASE("at once") {
        CHECK(holds.release(rib, links, context()) == std::vector{&lost});
        CHECK(lost.hold_until == never);
    }
    SUBCASE("or when a neighbour that is cut off has noticed") {
        holds.release_none_before(now + 10s);
        CHECK(holds.release(rib, links, context()).empty());
        CHECK(lost.hold_until == now + 10s);
    }
    CHECK(holds.deadline() == never);
}

}  // namespace babel::test
