// Large tables, pacing, and what happens past each limit.
#include <set>

#include "babel/bench.hpp"
#include "babel/wire/writer.hpp"

using namespace babel;
using namespace babel::test;
using namespace babel::wire;

namespace {

std::size_t announced_prefixes(const Bench& bench, int interface) {
    std::set<RouteKey> keys;
    for (const auto& each : bench.sent<Update>(interface)) {
        if (each.metric.is_finite()) {
            keys.insert(each.key);
        }
    }
    return keys.size();
}

}  // namespace

TEST_CASE("a large change takes many passes, and no update or acknowledgment gets ahead of it") {
    Bench bench(InterfaceSettings{}, {0, 1});
    offer(bench, 0, 5000);
    PacketWriter writer(1400);
    writer.add(update(1, 100));
    writer.add(AckRequest{7, Centiseconds(2)});
    bench.say_bytes(0, writer.take().at(0));
    bench.say(1, AckRequest{8, Centiseconds(1)});
    CHECK(installed(bench) < 2500);
    CHECK(announced_prefixes(bench, 1) <= installed(bench));
    CHECK(bench.sent<Ack>(0).empty());
    CHECK(bench.sent<Ack>(1).size() == 1);
    bench.run(1ms);
    CHECK(installed(bench) == 5001);
    CHECK(bench.sent<Ack>(0).at(0).opaque == 7);
}

TEST_CASE("a long table leaves two bursts at a time, as fast as they are acknowledged") {
    Bench bench(plain(), {0});
    for (std::size_t number = 0; number < 8000; ++number) {
        bench.router.announce(numbered(number), {}, bench.now);
    }
    bench.settle();
    bench.neighbours[0].acks = false;
    bench.say(0, RouteRequest{});
    while (bench.packets.empty() || bench.sent<Update>().empty()) {
        bench.run(50ms);
    }
    CHECK(announced_prefixes(bench, 0) == 2 * Pacer::burst_size);
    SUBCASE("by a neighbour that answers") {
        bench.neighbours[0].acks = true;
        bench.say(0, Ack{bench.sent<AckRequest>().at(0).opaque});
        bench.run(10ms);
    }
    SUBCASE("and within the update interval if they are not") {
        bench.run(2s);
    }
    CHECK(announced_prefixes(bench, 0) == 8000);
}

TEST_CASE("past the limit of routes, new ones are refused and the others kept up") {
    Bench bench;
    bench.router.set_limits({.routes = 10});
    offer(bench, 0, 15);
    bench.run(1s);
    CHECK(installed(bench) == 10);
    CHECK(bench.router.refused().routes == 5);
    bench.say(0, RetractAll{origin, Centiseconds(400)});
    offer(bench, 1, 10, 100, 2);
    bench.run(1s);
    CHECK(installed(bench, 1) == 10);
    CHECK(bench.router.status().route_counts.selected == 10);
}

TEST_CASE("a route without room for its feasibility distance is used but not announced") {
    Bench bench;
    bench.router.set_limits({.sources = 4});
    offer(bench, 0, 6);
    bench.run(20s);
    CHECK(installed(bench) == 6);
    CHECK(announced_prefixes(bench, 1) == 4);
    CHECK(bench.router.refused().sources > 0);
}

TEST_CASE("requests past the limit are made as the earlier ones are answered") {
    Bench bench;
    bench.router.set_limits({.requests = 5});
    offer(bench, 0, 8);
    bench.settle();
    offer(bench, 1, 8, 300);
    bench.say(0, RetractAll{origin, Centiseconds(400)});
    bench.run(urgent_timeout);
    const auto unicast_requests = [&] {
        std::set<RouteKey> keys;
        for (const auto& each : bench.sent<SeqnoRequest>(1)) {
            if (each.to) {
                keys.insert(each.key);
            }
        }
        return keys.size();
    };
    CHECK(unicast_requests() == 5);
    CHECK(bench.router.refused().requests >= 3);
    offer(bench, 1, 5, 300, 2);
    bench.run(urgent_timeout);
    CHECK(unicast_requests() == 8);
}

TEST_CASE("a flood of requests is answered at the limit's rate, and probes still are") {
    Bench bench(InterfaceSettings{});
    bench.router.set_limits({.replies = 20});
    for (std::size_t number = 0; number < 50; ++number) {
        bench.say(0, RouteRequest{numbered(number)});
    }
    bench.say(0, AckRequest{1, Centiseconds(1)});
    bench.say(1, RouteRequest{target()});
    CHECK(bench.sent<Update>(0).size() == 20);
    CHECK(bench.router.refused().replies == 30);
    CHECK(bench.sent<Ack>(0).size() == 1);
    CHECK(bench.sent<Update>(1).size() == 1);
}

TEST_CASE("past the limit of neighbours, the known ones are still heard") {
    Bench bench(both_modes(), {0, 0});
    bench.router.set_limits({.neighbours = 2});
    bench.neighbours.push_back({{}, address("fe80::3")});
    bench.run(20s);
    CHECK(bench.router.status().neighbours.size() == 2);
    CHECK(bench.router.refused().neighbours > 0);
    CHECK(bench.link(1).cost.is_finite());
}

TEST_CASE("Hellos that our own socket dropped count against no neighbour, but not for ever") {
    Bench bench;
    bench.say(0, update(1, 100));
    Script& script = bench.neighbours[0];
    script.hellos = script.ihus = script.acks = false;
    const auto overflow_for = [&](Duration duration) {
        for (const Time end = bench.now + duration; bench.now < end; bench.run(20ms)) {
            bench.router.note_dropped_input(bench.now);
        }
    };
    overflow_for(21s);
    CHECK(bench.next_hop() == 0);
    SUBCASE("it was there all along") {
        script.hellos = script.ihus = script.acks = true;
        bench.run(4s);
        CHECK(bench.link(0).reach == 0xFFFF);
        CHECK(bench.link(0).last_down == DownReason::none);
    }
    SUBCASE("it is gone") {
        overflow_for(60s);
        CHECK(bench.next_hop() == -1);
    }
}
