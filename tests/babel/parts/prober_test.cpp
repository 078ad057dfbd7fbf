#include "babel/parts/parts.hpp"

namespace babel::test {

TEST_CASE_FIXTURE(
    Parts, "Prober: a late Hello is probed until the link is suspect, which a packet undoes") {
    Prober prober(wire::can_wake);
    CHECK(Prober::deadline(interface(0)) == now + 4s + 5ms);
    std::size_t probes = 0;
    for (now += 4s + 5ms; !prober.poll(neighbour(0), links, transmitter, context());
         now = neighbour(0).detector.deadline(interface(0).settings)) {
        probes += take_sent<wire::AckRequest>(0).size();
        REQUIRE(probes <= 40);
    }
    CHECK(probes >= 6);
    CHECK(neighbour(0).update_link(interface(0).settings, now).became_suspect);
    CHECK(Prober::note_sign_of_life(interface(0), neighbour(0), context()));
    CHECK(interface(0).counters.false_downs == 1);
}

TEST_CASE_FIXTURE(Parts, "Prober: a Wake starts a round for its suspect, and is passed on once") {
    Prober prober(wire::can_wake);
    neighbour(1).router_id = origin;
    neighbour(1).peer.capabilities = wire::can_wake;
    for (int copy = 0; copy < 2; ++copy) {
        prober.receive(neighbour(0), {origin, other_origin, 9}, links, transmitter, context());
    }
    CHECK(Prober::deadline(interface(1)) == now);
    const auto passed = take_sent<wire::Extension>(1);
    REQUIRE(passed.size() == 1);
    CHECK(std::get<wire::Wake>(passed[0].items.at(0)).hop_count == 8);
    CHECK(take_sent<wire::Extension>(0).empty());
}

}  // namespace babel::test
