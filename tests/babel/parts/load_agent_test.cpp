#include "babel/parts/parts.hpp"

namespace babel::test {

TEST_CASE_FIXTURE(Parts, "LoadAgent: a router between two others carries two ordered pairs") {
    wire::Update other = update(1, 0, other_origin);
    other.key = key("fd00::b");
    learn(0, update(1, 0));
    learn(1, other);
    load.advance(rib.take_movement(), rib.table(), links, context());
    // The routes must be still for two base intervals.
    REQUIRE(load.deadline() == now + 8s);
    now += 8s;
    load.advance(rib.take_movement(), rib.table(), links, context());
    RouterStatus status;
    load.describe(status, links);
    CHECK(status.load == 2);
    CHECK(status.estimated_load == 2);
}

TEST_CASE_FIXTURE(Parts,
                  "LoadAgent: a neighbour is stock again after 3.5 IHUs without a container") {
    const wire::Ihu ihu{{}, {96}, Centiseconds(1200)};
    load.note_capabilities(interface(0), neighbour(0), load.capabilities(), context());
    load.note_ihu(interface(0), neighbour(0), ihu, now + 42s);
    CHECK(neighbour(0).is_upgraded());
    load.note_ihu(interface(0), neighbour(0), ihu, now + 43s);
    CHECK_FALSE(neighbour(0).is_upgraded());
}

}  // namespace babel::test
