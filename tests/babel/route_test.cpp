// Feasibility, acquisition, expiry and selection (RFC 8966, sections 3.5 and 3.6, appendix A.3).
#include "babel/bench.hpp"

using namespace babel;
using namespace babel::test;
using namespace babel::wire;

namespace {

/// Neighbour 0's route is selected and announced, so the feasibility distance is (seqno, 196).
void establish(Bench& bench, std::uint16_t seqno = 10) {
    bench.say(0, update(seqno, 100));
    bench.settle();
}

bool is_feasible(Bench& bench, const Update& offer) {
    bench.say(1, offer);
    return bench.router.routes().at(1).feasible;
}

}  // namespace

TEST_CASE("an update makes a route whose metric is the sum of its own and the link's") {
    Bench bench;
    bench.say_bytes(1, packet("060a 0000 000000000000000a 0706 0100 c0000201"
                              "080b 0100 0800 0640 0007 0064 0a"));
    const RouteStatus route = bench.router.routes().at(0);
    CHECK(route.router_id == origin);
    CHECK(route.seqno.value == 7);
    CHECK(route.advertised.value == 100);
    CHECK(route.metric.value == 196);
    CHECK(bench.kernel[key("10.0.0.0/8")] ==
          Forwarding{Forwarding::Kind::via, InterfaceId{1}, address("192.0.2.1")});
}

TEST_CASE("a new next hop from the same neighbour replaces the old") {
    Bench bench;
    establish(bench);
    Update moved = update(10, 100);
    moved.next_hop = address("fe80::77");
    bench.say(0, moved);
    CHECK(bench.kernel[target()].next_hop == address("fe80::77"));
}

TEST_CASE("a route with an infinite metric is never selected") {
    Bench bench;
    bench.say(0, update(1, 0xFFFF - 96));
    CHECK(bench.next_hop() == -1);
    bench.say(1, Ihu{{}, infinity, 12s});
    bench.say(1, update(1, 0));
    CHECK(bench.next_hop() == -1);
    bench.say(0, update(1, 0xFFFE - 96));
    CHECK(bench.next_hop() == 0);
}

TEST_CASE("a retraction of an unknown route is ignored") {
    Bench bench;
    bench.say(0, retraction());
    bench.run(20s);
    CHECK(bench.router.routes().empty());
    CHECK(bench.kernel.empty());
    CHECK(bench.sent<Update>().empty());
}

TEST_CASE("an update is feasible if it beats the best that we announced for its source") {
    Bench bench;
    establish(bench, 0xFFFF);
    CHECK(is_feasible(bench, update(0xFFFF, 195)));
    CHECK_FALSE(is_feasible(bench, update(0xFFFF, 196)));
    CHECK(is_feasible(bench, update(0, 5000)));
    CHECK_FALSE(is_feasible(bench, update(0xFFFE, 0)));
    CHECK_FALSE(is_feasible(bench, update(0x7FFF, 5000)));
    CHECK(is_feasible(bench, update(0xFFFE, 5000, other_origin)));
}

TEST_CASE("the feasibility distance falls with our metric, and rises only with the seqno") {
    Bench bench;
    establish(bench);
    bench.say(0, update(10, 20));
    bench.run(20s);
    CHECK_FALSE(is_feasible(bench, update(10, 116)));
    bench.say(0, update(10, 110));
    bench.run(20s);
    CHECK_FALSE(is_feasible(bench, update(10, 116)));
    bench.say(0, update(11, 110));
    bench.run(20s);
    CHECK(is_feasible(bench, update(11, 205)));
    CHECK_FALSE(is_feasible(bench, update(11, 206)));
}

TEST_CASE("a dearer link does not make the selected route unfeasible") {
    Bench bench;
    establish(bench);
    bench.neighbours[0].rxcost = {5000};
    bench.run(20s);
    CHECK(bench.next_hop() == 0);
    CHECK(bench.sent<Update>(2).back().metric.value == 5100);
}

TEST_CASE("an unfeasible route is not selected until the distance is collected after 3 minutes") {
    Bench bench;
    establish(bench);
    bench.say(1, update(10, 300));
    bench.run_past_dump(2);
    bench.say(0, retraction());
    // Our retractions meanwhile do not restart the timer. Another interface's last update may be
    // one update interval older than this one's, but none is newer.
    bench.run(179s);
    CHECK(bench.next_hop() == -1);
    bench.run(2s);
    CHECK(bench.next_hop() == 1);
}

TEST_CASE("an unfeasible update with another router-id unselects the route at once") {
    Bench bench;
    establish(bench);
    bench.say(0, update(1, 100, other_origin));
    bench.settle();
    bench.say(0, update(10, 300));
    CHECK(bench.next_hop() == -1);
    bench.run(1s);
    CHECK(bench.urgent_update(2).metric == infinity);
}

TEST_CASE("a route expires after three and a half intervals, and is flushed as long after") {
    Bench bench;
    Update brief = update(1, 100);
    brief.interval = 10s;
    bench.say(0, brief);
    bench.run(20s);
    bench.say(0, brief);
    bench.run(35s - 1ms);
    CHECK(bench.next_hop() == 0);
    bench.run(501ms);
    CHECK(bench.next_hop() == -1);
    bench.run(34s);
    CHECK(bench.router.routes().at(0).metric == infinity);
    bench.run(2s);
    CHECK(bench.router.routes().empty());
}

TEST_CASE("a retraction does not restart the expiry timer") {
    Bench bench;
    Update brief = update(1, 100);
    brief.interval = 10s;
    bench.say(0, brief);
    bench.run(30s);
    bench.say(0, retraction());
    CHECK(bench.router.routes().size() == 1);
    bench.run(6s);
    CHECK(bench.router.routes().empty());
}

TEST_CASE("an update with an infinite interval does not expire") {
    Bench bench;
    Update lasting = update(1, 100);
    lasting.interval = Centiseconds(0xFFFF);
    bench.say(0, lasting);
    bench.run(2400s);
    CHECK(bench.next_hop() == 0);
}

TEST_CASE("a lost prefix is unreachable until it has expired at every neighbour") {
    Bench bench;
    establish(bench);
    bench.neighbours[2].acks = false;
    bench.neighbours[2].answers_probes = true;
    bench.say(0, retraction());
    bench.run(56s - 1ms);
    CHECK(bench.kernel[target()].kind == Forwarding::Kind::unreachable);
    bench.run(1s);
    CHECK(bench.kernel[target()].kind == Forwarding::Kind::none);
}

TEST_CASE("a lost prefix is released once every neighbour has acknowledged its retraction") {
    Bench bench(both_modes(), {0, 1, 1});
    establish(bench);
    bench.neighbours[2].acks = false;
    bench.neighbours[2].answers_probes = true;
    bench.say(0, retraction());
    bench.run(10s);
    CHECK(bench.kernel[target()].kind == Forwarding::Kind::unreachable);
    bench.neighbours[2].acks = true;
    bench.run(4s);
    CHECK(bench.kernel[target()].kind == Forwarding::Kind::none);
}

TEST_CASE("an acknowledgment from before a prefix was found and lost again releases nothing") {
    Bench bench(plain(), {0, 1});
    establish(bench);
    bench.neighbours[1].acks = false;
    bench.say(0, retraction());
    bench.run(1s);
    const Ack late{bench.sent<AckRequest>(1).at(0).opaque};
    bench.say(0, update(11, 100));
    bench.run(1s);
    bench.say(0, retraction());
    bench.say(1, late);
    bench.run(1s);
    CHECK(bench.kernel[target()].kind == Forwarding::Kind::unreachable);
}

TEST_CASE("a prefix lost with its link is held until that neighbour can have noticed") {
    Bench bench;
    establish(bench);
    bench.router.interface_down({}, bench.now);
    bench.run(9s);
    CHECK(bench.kernel[target()].kind == Forwarding::Kind::unreachable);
    bench.run(2s);
    CHECK(bench.kernel[target()].kind == Forwarding::Kind::none);
}

TEST_CASE("a feasible update ends the hold time") {
    Bench bench;
    establish(bench);
    bench.say(0, retraction());
    bench.say(1, update(11, 300));
    CHECK(bench.next_hop() == 1);
    bench.run(100s);
    CHECK(bench.next_hop() == 1);
}

TEST_CASE("a wildcard retraction takes all of one neighbour's routes and no others") {
    Bench bench(both_modes(), {0, 0, 1});
    establish(bench);
    Update second = update(10, 100);
    second.key = key("fd00::/8");
    bench.say(0, second);
    bench.say(1, update(10, 150));
    bench.say_bytes(0, packet("080a 0000 0000 0190 0000 ffff"));
    CHECK(bench.next_hop() == 1);
    CHECK(bench.kernel[second.key].kind == Forwarding::Kind::unreachable);
}

TEST_CASE("when the selected route goes, the best feasible one takes over at once") {
    Bench bench(both_modes(), {0, 1, 2, 3});
    establish(bench);
    bench.say(1, update(10, 180));
    bench.say(2, update(10, 150));
    bench.say(3, update(9, 0));
    bench.router.interface_down({}, bench.now);
    bench.run(0s);
    CHECK(bench.next_hop() == 2);
}

TEST_CASE("a newer seqno does not make a route preferred") {
    Bench bench;
    establish(bench);
    bench.say(1, update(11, 101));
    bench.say(2, update(12, 100));
    bench.run(60s);
    CHECK(bench.next_hop() == 0);
}

TEST_CASE("a route takes over only once its smoothed metric is better too") {
    Bench bench;
    establish(bench);
    bench.say(1, update(10, 180));
    bench.run(200s);
    // The smoothed 20 + 160 exp(-t / 12 s) passes 100 after 12 ln 2 = 8.3 s.
    bench.say(1, update(10, 20));
    bench.run(8s);
    CHECK(bench.next_hop() == 0);
    bench.run(1500ms);
    CHECK(bench.next_hop() == 1);
}

TEST_CASE("prefixes that are never routed are filtered, and default routes are not") {
    Bench bench;
    const auto is_learnt = [&](const char* prefix) {
        Update offer = update(1, 100);
        offer.key = key(prefix);
        offer.next_hop = address(offer.key.destination.is_ipv4() ? "192.0.2.1" : "fe80::1");
        bench.say(0, offer);
        return bench.kernel.contains(offer.key);
    };
    for (const char* prefix : {"fe80::/64", "fe80::1", "ff00::/8", "ff02::1:6", "127.0.0.1",
                               "0.0.0.0/32", "224.0.0.0/8", "224.0.0.111", "::1", "::"}) {
        CHECK_MESSAGE(!is_learnt(prefix), std::string(prefix));
    }
    for (const char* prefix : {"::/0", "0.0.0.0/0", "0.0.0.0/1", "128.0.0.0/1", "8000::/1"}) {
        CHECK_MESSAGE(is_learnt(prefix), std::string(prefix));
    }
}

TEST_CASE("our own route is not learnt back after we withdraw it") {
    Bench bench;
    bench.router.announce(target(), {}, bench.now);
    bench.settle();
    bench.say(0, update(100, 96, self));
    bench.router.withdraw(target(), bench.now);
    bench.run(1s);
    CHECK(bench.next_hop() == -1);
    CHECK(bench.urgent_update(1).metric == infinity);
}
