#include "babel/parts/parts.hpp"

namespace babel::test {

TEST_CASE_FIXTURE(Parts, "Links: the base is the shortest interval, and a free id is used again") {
    const InterfaceId id = links.add("fast", {.hello_interval = 1s});
    CHECK(links.base() == 1s);
    links.remove(id);
    CHECK(links.base() == 4s);
    CHECK(links.add("next", {}) == id);
}

TEST_CASE_FIXTURE(Parts, "Links: the status names the first thing that a link lacks") {
    Neighbour& link = neighbour(0);
    const auto status = [&] {
        link.update_link(interface(0).settings, now);
        return link.status();
    };
    CHECK(status() == LinkStatus::up);
    link.cost.fixed = infinity;
    CHECK(status() == LinkStatus::too_costly);
    link.blocked_until = now + 1s;
    CHECK(status() == LinkStatus::blocked);
    link.receive(wire::Ihu{{}, infinity, Centiseconds(1200)}, now);
    CHECK(status() == LinkStatus::one_way);
    link.reset(DownReason::restarted);
    CHECK(status() == LinkStatus::unheard);
}

TEST_CASE_FIXTURE(Parts,
                  "Links: a fixed cost waits for its neighbour, and a limit refuses the next") {
    links.set_limits({.neighbours = 2});
    CHECK(links.set_cost(InterfaceId{0}, address("fe80::3"), Metric{7}) == nullptr);
    CHECK(links.add_neighbour(interface(0), address("fe80::3"), now)->cost.fixed == Metric{7});
    CHECK(links.add_neighbour(interface(0), address("fe80::4"), now) == nullptr);
    CHECK(links.refused().neighbours == 1);
}

TEST_CASE_FIXTURE(Parts, "Links: draining shows in IHUs only") {
    CHECK(links.set_drained(true));
    CHECK_FALSE(links.set_drained(true));
    CHECK(links.ihu_for(neighbour(0)).rxcost == Metric{96 + 8192});
    CHECK_FALSE(neighbour(0).update_link(interface(0).settings, now).new_cost);
}

TEST_CASE_FIXTURE(Parts, "Links: a Hello is missed after one and a half intervals of listening") {
    CHECK(Links::deadline(interface(0)) == now + 6s);
    links.extend_deadlines(now + 5s);
    CHECK(Links::deadline(interface(0)) == now + 11s);
}

}  // namespace babel::test
