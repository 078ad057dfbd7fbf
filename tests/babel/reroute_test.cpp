// What the Router tells people about its choice of routes.
#include "babel/bench.hpp"

namespace babel::test {
namespace {

using Cause = Reroute::Cause;

/// The target goes through neighbour 0, and neighbour 1 has a dearer route.
struct TwoWays : Bench {
    TwoWays() {
        say(0, update(1, 100));
        say(1, update(1, 150));
        settle();
    }

    /// Of the one change, which must lead to the neighbour that the kernel has.
    Cause cause() {
        REQUIRE(reroutes.size() == 1);
        const std::optional<Reroute::Way>& after = reroutes[0].after;
        CHECK(after.has_value() == (next_hop() >= 0));
        CHECK((!after || after->next_hop == kernel[target()].next_hop));
        CHECK(reroutes[0].before.value().next_hop == neighbours[0].address);
        return reroutes[0].cause;
    }
};

TEST_CASE("a route whose updates stop has expired, and was not retracted") {
    TwoWays bench;
    wire::Update brief = update(1, 100);
    brief.interval = Centiseconds(100);
    bench.say(0, brief);
    bench.run(5s);
    CHECK(bench.cause() == Cause::expired);
    CHECK(bench.reroutes[0].before.value().metric == Metric{196});
    CHECK(bench.reroutes[0].after.value().metric == Metric{246});
}

TEST_CASE("a route that is left at once for its new metric says so") {
    TwoWays bench;
    bench.say(0, update(2, 30000));
    CHECK(bench.cause() == Cause::metric_rose);
}

TEST_CASE("a new origin or next hop behind the same neighbour is a change") {
    TwoWays bench;
    SUBCASE("origin") {
        bench.say(0, update(1, 100, other_origin));
        CHECK(bench.cause() == Cause::new_origin);
        CHECK(bench.reroutes[0].after.value().origin == other_origin);
    }
    SUBCASE("next hop") {
        wire::Update moved = update(1, 100);
        moved.next_hop = address("fe80::99");
        bench.say(0, moved);
        CHECK(bench.cause() == Cause::new_next_hop);
    }
}

TEST_CASE("a prefix that we announce ourselves ends the learnt route") {
    TwoWays bench;
    bench.router.announce(target(), Metric{}, bench.now);
    bench.run(1s);
    CHECK(bench.cause() == Cause::local_preferred);
}

TEST_CASE("a refusal is told once, however often the route is tried, and so is its end") {
    TwoWays bench;
    bench.refusing = {0};
    bench.router.note_refusal({target(), bench.kernel[target()], bench.kernel[target()]},
                              bench.now);
    bench.run(30s);
    CHECK(bench.cause() == Cause::refused);
    bench.mark();
    bench.refusing.clear();
    bench.run(30s);
    REQUIRE(bench.reroutes.size() == 1);
    CHECK(bench.reroutes[0].cause == Cause::better_route);
}

TEST_CASE("each prefix of a large change is told once, though it takes many passes") {
    Bench bench;
    offer(bench, 0, 3000);
    bench.settle();
    bench.say(0, wire::RetractAll{});
    bench.run(1s);
    CHECK(bench.reroutes.size() == 3000);
    CHECK(std::ranges::count(bench.reroutes, Cause::retracted, &Reroute::cause) == 3000);
}

TEST_CASE("among too many denied routes, the default route is still explained") {
    Bench bench;
    bench.router.set_policy({.in = {{.metric = infinity, .statement = "in deny"}}}, bench.now);
    offer(bench, 0, 3000);
    wire::Update gateway = update(1, 100);
    gateway.key = {};
    bench.say(0, gateway);
    const std::vector<DeniedRoute> denied = bench.router.denied_routes();
    REQUIRE(denied.size() == Denials::capacity);
    CHECK(denied[0].key == RouteKey{});
    CHECK(denied[0].filter == "in deny");
    bench.router.set_policy({}, bench.now);
    CHECK(bench.router.denied_routes().empty());
}

TEST_CASE("a dead link is lost to silence, though the neighbour's IHU runs out first") {
    Bench bench({.link_quality = true}, {0});
    bench.say(0, wire::Ihu{address("fe80::ff"), Metric{96}, Centiseconds(300)});
    Script& script = bench.neighbours[0];
    script.hellos = script.ihus = script.acks = false;
    bench.run(12s);
    CHECK_FALSE(bench.link(0).cost.is_finite());
    CHECK(bench.link(0).last_down == DownReason::probes_unanswered);
}

TEST_CASE("a route's age stops growing before its clock wraps") {
    Route route;
    for (int day = 1; day <= 120; ++day) {
        const Time now = Time{} + std::chrono::days(day);
        route.limit_age(now);
        REQUIRE(route.age(now) == std::min<Duration>(std::chrono::days(day), Route::oldest));
    }
}

}  // namespace
}  // namespace babel::test
