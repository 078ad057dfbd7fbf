// What the Router does about a route that the kernel will not take.
#include "babel/bench.hpp"

namespace babel::test {
namespace {

bool announces(const Bench& bench) {
    return std::ranges::any_of(bench.sent<wire::Update>(),
                               [](const wire::Update& each) { return each.metric.is_finite(); });
}

TEST_CASE("a refused route is never announced, and is taken up once the kernel takes it") {
    Bench bench;
    bench.refusing = {0};
    bench.say(0, update(1, 100));
    bench.run(60s);
    CHECK(bench.next_hop() == -1);
    CHECK_FALSE(announces(bench));
    CHECK(bench.router.routes().at(0).standing == Standing::refused);

    bench.mark();
    bench.run(60s);
    CHECK(bench.sent<wire::Update>().empty());

    bench.refusing.clear();
    bench.run(4s + urgent_timeout);
    CHECK(bench.next_hop() == 0);
    CHECK(announces(bench));
}

TEST_CASE("the next best route stands in for a refused one, and the tries do not disturb it") {
    Bench bench;
    bench.refusing = {0};
    bench.say(0, update(1, 100));
    bench.say(1, update(1, 500));
    bench.run_past_dump(2);
    for (int step = 0; step < 150; ++step) {
        bench.run(100ms);
        REQUIRE(bench.next_hop() == 1);
    }
    CHECK(bench.sent<wire::Update>(2).empty());
    bench.run(2s);
    CHECK(bench.sent<wire::Update>(2).at(0).metric == Metric{596});

    bench.refusing.clear();
    bench.run(20s);
    CHECK(bench.next_hop() == 0);
}

TEST_CASE("a route that the kernel has lost and refuses to take back is retracted at once") {
    Bench bench;
    bench.say(0, update(1, 100));
    bench.settle();
    bench.refusing = {0};
    bench.router.note_refusal({target(), {}, std::exchange(bench.kernel[target()], {})}, bench.now);
    bench.run(urgent_timeout);
    CHECK(bench.urgent_update(1).metric == infinity);
}

TEST_CASE("a lost default route leaves no unreachable one") {
    for (const char* prefix : {"::/0", "0.0.0.0/0"}) {
        Bench bench(InterfaceSettings{});
        wire::Update route = update(1, 100);
        route.key = key(prefix);
        route.next_hop = address(route.key.destination.is_ipv4() ? "192.0.2.1" : "fe80::1");
        bench.say(0, route);
        REQUIRE(bench.kernel[route.key].kind == Forwarding::Kind::via);
        route.metric = infinity;
        bench.say(0, route);
        CHECK(bench.kernel[route.key].kind == Forwarding::Kind::none);
    }
}

}  // namespace
}  // namespace babel::test
