#include "babel/parts/parts.hpp"

namespace babel::test {

struct Starting : Parts {
    Starting() {
        for (const Interface& each : links.interfaces()) {
            lifecycle.interface_added(each.id);
            lifecycle.interface_up(each, now);
        }
    }

    void retract() {
        now = lifecycle.deadline();
        for (Interface& each : links.interfaces()) {
            lifecycle.retract_if_due(each, transmitter, context());
        }
    }

    Lifecycle lifecycle{7};
};

TEST_CASE_FIXTURE(Starting,
                  "Lifecycle: the start ends when all have acknowledged two retractions") {
    retract();
    CHECK(take_sent<wire::AckRequest>(0).at(0).opaque == 7);
    CHECK_FALSE(lifecycle.acknowledge(neighbour(0), 7, now));
    CHECK_FALSE(lifecycle.acknowledge(neighbour(1), 7, now));
    CHECK_FALSE(lifecycle.finish_starting(links, now));
    retract();
    CHECK(take_sent<wire::RetractAll>(0).size() == 1);
    CHECK(lifecycle.finish_starting(links, now));
    CHECK(lifecycle.deadline() == never);
    CHECK_FALSE(lifecycle.finish_starting(links, now));
}

TEST_CASE_FIXTURE(Starting, "Lifecycle: a silent neighbour is blocked until old routes expire") {
    CHECK_FALSE(lifecycle.finish_starting(links, now + 5s));
    REQUIRE(lifecycle.finish_starting(links, now + 6s));
    CHECK(neighbour(0).blocked_until == now + 56s);
    CHECK_FALSE(lifecycle.acknowledge(neighbour(0), 8, now + 7s));
    CHECK(lifecycle.acknowledge(neighbour(0), 7, now + 7s));
}

TEST_CASE_FIXTURE(Starting, "Lifecycle: a pause is capped, and takes an update interval at most") {
    lifecycle.pause(10min, links, now);
    CHECK(lifecycle.absence() == 120s);
    CHECK(interface(1).schedule.absence() == 120s);
    CHECK_FALSE(lifecycle.is_pause_overdue(now + 15s));
    CHECK(lifecycle.is_pause_overdue(now + 16s));
}

}  // namespace babel::test
