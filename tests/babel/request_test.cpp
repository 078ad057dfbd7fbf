// Route requests and seqno requests (RFC 8966, section 3.8).
#include "babel/bench.hpp"

using namespace babel;
using namespace babel::test;
using namespace babel::wire;

namespace {

/// The route through neighbour 0, at distance (10, 196), with no periodic update due on
/// interface 2.
struct Transit : Bench {
    explicit Transit(const InterfaceSettings& settings = both_modes())
        : Bench(settings, {0, 1, 2, 3}) {
        say(0, update(10, 100));
        run_past_dump(2);
    }

    void ask(std::size_t neighbour, std::uint16_t seqno, std::uint8_t hops = 64,
             RouterId id = origin) {
        say(neighbour, SeqnoRequest{target(), id, {seqno}, hops});
        run(urgent_timeout);
    }

    /// The seqno requests that went to one neighbour alone.
    [[nodiscard]] std::vector<Sent<SeqnoRequest>> asked(int neighbour) const {
        auto requests = sent<SeqnoRequest>(neighbour);
        std::erase_if(requests, [](const auto& request) { return !request.to; });
        return requests;
    }
};

}  // namespace

TEST_CASE("a route request is answered with the selected route, and is not forwarded") {
    Transit bench;
    for (const int neighbour : {2, 0}) {
        bench.mark();
        bench.say(neighbour, RouteRequest{target()});
        bench.run(1s);
        CHECK(bench.urgent_update(neighbour).metric.value == 196);
        CHECK(bench.sent<RouteRequest>().empty());
    }
}

TEST_CASE("a route request for any other prefix is answered with a retraction") {
    Transit bench;
    for (const char* prefix : {"2001:db8:1::/64", "2001:db8::/32", "10.0.0.0/8"}) {
        bench.mark();
        bench.say(2, RouteRequest{key(prefix)});
        bench.run(1s);
        CHECK(bench.urgent_update(2).key == key(prefix));
        CHECK(bench.urgent_update(2).metric == infinity);
    }
}

TEST_CASE("wildcard requests bring the whole table, at most once in a Hello interval") {
    Transit bench;
    bench.router.announce(key("fd00::/8"), {}, bench.now);
    bench.run_past_dump(2);
    for (int request = 0; request < 100; ++request) {
        bench.say(2, RouteRequest{});
        bench.run(60ms);
    }
    const auto updates = bench.sent<Update>(2);
    REQUIRE(updates.size() == 4);
    CHECK(updates[0].key != updates[1].key);
    CHECK(updates[1].at <= 2s);
    CHECK(updates[2].at - updates[0].at >= 4s);
}

TEST_CASE("a seqno request that the selected route satisfies is answered, not forwarded") {
    Transit bench;
    for (const auto& [seqno, id] :
         {std::pair<std::uint16_t, RouterId>{10, origin}, {65530, origin}, {500, other_origin}}) {
        bench.ask(2, seqno, 1, id);
        CHECK(bench.urgent_update(2).seqno.value == 10);
        CHECK(bench.urgent_update(2).router_id == origin);
        bench.ask(2, seqno, 64, id);
        CHECK(bench.sent<SeqnoRequest>().empty());
        bench.settle();
    }
}

TEST_CASE("split horizon does not hide the answer to a seqno request") {
    Transit bench;
    bench.ask(0, 10);
    CHECK(bench.urgent_update(0).metric.value == 196);
}

TEST_CASE("the origin raises its seqno by one, however much more is asked for") {
    Transit bench;
    bench.router.announce(target(), {}, bench.now);
    bench.settle();
    bench.ask(2, 5000, 1, self);
    CHECK(bench.urgent_update(2).seqno.value == 101);
    bench.ask(2, 101, 64, self);
    bench.ask(2, 5000, 64, other_origin);
    bench.run(20s);
    CHECK(bench.router.seqno().value == 101);
}

TEST_CASE("a seqno request is forwarded urgently, to one feasible next hop, with one hop less") {
    Transit bench;
    bench.say(1, update(10, 150));
    bench.say(3, update(10, 300));
    bench.ask(2, 11, 2);
    bench.run(30s);
    const auto requests = bench.sent<SeqnoRequest>();
    REQUIRE(requests.size() == 1);
    CHECK(requests[0].to == bench.neighbours[0].address);
    CHECK(requests[0].at <= urgent_timeout);
    CHECK(requests[0].key == target());
    CHECK(requests[0].router_id == origin);
    CHECK(requests[0].seqno.value == 11);
    CHECK(requests[0].hop_count == 1);
}

TEST_CASE("a seqno request is not forwarded on its last hop or for a prefix we do not announce") {
    Transit bench;
    bench.ask(2, 11, 1);
    bench.say(2, SeqnoRequest{key("fd00::/8"), origin, {11}, 64});
    bench.run(5s);
    CHECK(bench.sent<SeqnoRequest>().empty());
}

TEST_CASE("a seqno request never goes back, but to a feasible route or else an unfeasible one") {
    Transit bench;
    bench.ask(0, 11);
    CHECK(bench.sent<SeqnoRequest>().empty());
    bench.run(30s);
    bench.say(1, update(10, 300));
    bench.ask(0, 11);
    CHECK(bench.asked(1).size() == 1);
    bench.run(30s);
    bench.neighbours[3].rxcost = {1000};
    bench.say(3, update(10, 150));
    bench.settle();
    bench.ask(0, 11);
    CHECK(bench.asked(3).size() == 1);
    CHECK(bench.sent<SeqnoRequest>().size() == 1);
}

TEST_CASE("a redundant seqno request is not forwarded, but one for a higher seqno is") {
    Transit bench;
    bench.say(2, SeqnoRequest{target(), origin, {12}, 64});
    bench.say(1, SeqnoRequest{target(), origin, {12}, 64});
    bench.ask(3, 11);
    CHECK(bench.sent<SeqnoRequest>().size() == 1);
    bench.ask(2, 13);
    CHECK(bench.asked(0).at(1).seqno.value == 13);
}

TEST_CASE("the reply to a forwarded request is passed on urgently to all who asked") {
    Transit bench;
    bench.ask(2, 11);
    bench.ask(1, 11);
    bench.mark();
    bench.say(0, update(11, 100));
    bench.run(1s);
    CHECK(bench.urgent_update(1).seqno.value == 11);
    CHECK(bench.urgent_update(2).seqno.value == 11);
}

TEST_CASE("a reply that falls short does not make one request into many") {
    Transit bench;
    bench.ask(2, 5000);
    // The origin answers each request with the next seqno.
    for (std::uint16_t seqno = 11; seqno < 20; ++seqno) {
        bench.say(0, update(seqno, 100));
        bench.run(urgent_timeout);
    }
    CHECK(bench.sent<SeqnoRequest>().size() == 1);
}

TEST_CASE("a forwarded request does not follow the selected route to a second neighbour") {
    Transit bench;
    bench.ask(2, 11);
    bench.say(1, update(10, 0));
    bench.run(12s);
    CHECK(bench.next_hop() == 1);
    CHECK(bench.sent<SeqnoRequest>().size() == 1);
}

TEST_CASE("a request whose next hop loses the route is made again along the new one") {
    Transit bench;
    bench.say(1, update(10, 150));
    bench.ask(2, 11);
    bench.say(0, retraction());
    bench.run(urgent_timeout);
    REQUIRE(bench.asked(1).size() == 1);
    CHECK(bench.asked(1)[0].hop_count == 63);
}

TEST_CASE("a starved router asks every neighbour with an unfeasible route for the next seqno") {
    Transit bench;
    bench.say(1, update(10, 300));
    bench.say(3, update(8, 300));
    bench.say(0, retraction());
    bench.run(urgent_timeout);
    for (const int neighbour : {1, 3}) {
        const auto request = bench.asked(neighbour).at(0);
        CHECK(request.router_id == origin);
        CHECK(request.seqno.value == 11);
        CHECK(request.hop_count == 64);
    }
    bench.say(3, update(11, 300));
    CHECK(bench.next_hop() == 3);
    bench.settle();
    bench.run(60s);
    CHECK(bench.asked(3).empty());
}

TEST_CASE("an unanswered request is repeated three times, after 2, 4 and 8 seconds") {
    Transit bench(plain());
    bench.say(1, update(10, 300));
    bench.say(0, retraction());
    bench.run(50s);
    const auto requests = bench.asked(1);
    REQUIRE(requests.size() == 4);
    for (int index = 0; index < 4; ++index) {
        const Duration due = 2s * ((1 << index) - 1);
        CHECK(requests[index].at >= due);
        CHECK(requests[index].at <= due + urgent_timeout);
    }
}

TEST_CASE("an unfeasible update for the selected route brings a unicast seqno request") {
    Transit bench;
    bench.say(0, update(10, 300));
    bench.run(urgent_timeout);
    CHECK(bench.asked(0).at(0).seqno.value == 11);
    bench.say(0, update(11, 300));
    CHECK(bench.router.routes().at(0).metric.value == 396);
    CHECK(bench.next_hop() == 0);
}

TEST_CASE("an unfeasible update brings a request if it is better than the selected route") {
    Transit bench;
    bench.neighbours[0].rxcost = {1000};
    bench.settle();
    bench.say(1, update(10, 300));
    bench.say(3, update(10, 2000));
    bench.run(urgent_timeout);
    CHECK(bench.asked(1).at(0).seqno.value == 11);
    CHECK(bench.asked(3).empty());
}

TEST_CASE("the selected route is requested by unicast shortly before it expires") {
    Bench bench;
    Update brief = update(1, 100);
    brief.interval = 10s;
    bench.say(0, brief);
    bench.say(1, brief);
    bench.run(34s);
    const auto request = bench.sent<RouteRequest>(0).at(0);
    CHECK(request.key == target());
    CHECK(request.to == bench.neighbours[0].address);
    CHECK(request.at > 20s);
    CHECK(bench.sent<RouteRequest>(1).empty());
}
