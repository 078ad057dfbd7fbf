// One router among neighbours that lack the extension, or that abuse it.
#include <cmath>
#include <random>

#include "babel/bench.hpp"
#include "babel/wire/profile.hpp"

using namespace babel;
using namespace babel::test;

namespace {

/// Router `id` has the prefix fd00::id.
void announce(Bench& bench, std::size_t neighbour, std::uint64_t id, std::uint16_t metric) {
    bench.say(
        neighbour,
        wire::Update{
            key("fd00::" + std::to_string(id)), RouterId{id}, {1}, {metric}, Centiseconds(60'000)});
}

/// Neighbour i leads to the routers 10 * (i + 1) and up, `behind[i]` of them.
Bench among(const std::vector<int>& behind, const InterfaceSettings& settings = {},
            const std::vector<int>& links = {0, 1, 2}) {
    Bench bench(settings, links);
    bench.router.announce(key("fd00::1"), Metric{0}, bench.now);
    for (std::size_t neighbour = 0; neighbour < behind.size(); ++neighbour) {
        for (int hop = 0; hop < behind[neighbour]; ++hop) {
            announce(bench, neighbour, 10 * (neighbour + 1) + hop,
                     static_cast<std::uint16_t>(96 * hop));
        }
    }
    bench.run(20s);
    return bench;
}

template <class Item>
std::size_t count_items(const Bench& bench, int interface) {
    std::size_t count = 0;
    for (const auto& container : bench.sent<wire::Extension>(interface)) {
        for (const wire::Item& item : container.items) {
            count += std::holds_alternative<Item>(item) ? 1 : 0;
        }
    }
    return count;
}

}  // namespace

TEST_CASE("a stock neighbour sends a unit for each router behind it to each that it is silent on") {
    const RouterStatus status = among({3, 2, 1}).router.status();
    CHECK(status.load == 2 * (3 * 2 + 3 * 1 + 2 * 1));
    CHECK(status.estimated_load == status.load);
    // Its traffic for us enters too.
    CHECK(status.interfaces[0].load == 3 * (2 + 1 + 1));
}

TEST_CASE("with split horizon, what a neighbour announces is not routed through us either way") {
    Bench bench = among({2, 1, 0});
    announce(bench, 1, 11, 192);
    bench.run(20s);
    // Only 10 and 20 are left to use us.
    CHECK(bench.router.status().load == 2);
}

TEST_CASE("without split horizon, a neighbour's metric shows whether it uses us") {
    Bench bench = among({2, 1, 0});
    for (std::size_t neighbour = 0; neighbour < 2; ++neighbour) {
        bench.say(neighbour, wire::Update{key("fd00::1"), self, {100}, {96}, Centiseconds(60'000)});
    }
    announce(bench, 0, 20, 192);
    announce(bench, 1, 10, 192);
    announce(bench, 1, 11, 288);
    bench.run(20s);
    CHECK(bench.router.status().load == 4);
    announce(bench, 1, 11, 192);
    bench.run(20s);
    CHECK(bench.router.status().load == 2);
}

TEST_CASE("on a shared segment, a stock neighbour takes the best who announces there") {
    Bench bench = among({1, 1, 1}, {}, {0, 0, 1});
    CHECK(bench.link(0).load == 2);
    announce(bench, 1, 30, 96);
    bench.run(20s);
    CHECK(bench.link(0).load == 1.5);
    announce(bench, 1, 30, 90);
    bench.run(20s);
    CHECK(bench.link(0).load == 1);
}

TEST_CASE("stock neighbours are sent nothing of load, and no Hello faster than the base") {
    Bench bench = among({8, 8, 1});
    bench.run(400s);
    for (int interface = 0; interface < 3; ++interface) {
        CHECK(count_items<wire::Contributions>(bench, interface) == 0);
        CHECK(count_items<wire::LoadReport>(bench, interface) == 0);
        for (const auto& hello : bench.sent<wire::Hello>(interface)) {
            CHECK(hello.interval >= 4s);
        }
    }
}

TEST_CASE("a minimum that the operator gives holds towards stock neighbours too") {
    Bench bench = among({8, 8, 1}, {.hello_interval_min = 1s});
    bench.run(100s);
    const auto interfaces = bench.router.status().interfaces;
    CHECK(interfaces[0].hello_interval < 4s);
    CHECK(interfaces[0].reason == timers::Reason::estimated_load);
    CHECK(interfaces[2].hello_interval > 4s);
}

TEST_CASE("a stock neighbour that has a way round is never sent slower Hellos") {
    Bench bench = among({8, 8, 1}, {.hello_interval_min = 1s});
    announce(bench, 2, 17, 7 * 96);
    bench.run(100s);
    const auto interfaces = bench.router.status().interfaces;
    CHECK(interfaces[2].hello_interval == 4s);
    CHECK(interfaces[2].reason == timers::Reason::stock_neighbour);
}

TEST_CASE("a neighbour that starts or stops sending containers is counted accordingly") {
    Bench bench = among({3, 2, 0});
    const auto upgraded = [&](std::uint16_t serial) {
        bench.say(0, wire::Extension{wire::can_load,
                                     {serial},
                                     {wire::Contributions{0xFF, 600s, {{RouterId{20}, 7, 2}}}}});
    };
    for (std::uint16_t serial = 1; serial < 6; ++serial) {
        upgraded(serial);
        bench.run(4s);
    }
    CHECK(bench.link(0).upgraded);
    CHECK(bench.router.status().load == 7 + 6);
    CHECK(bench.router.status().estimated_load == 2 + 6);
    CHECK(count_items<wire::Contributions>(bench, 0) > 0);
    bench.run(80s);
    CHECK_FALSE(bench.link(0).upgraded);
    CHECK(bench.router.status().load == 6 + 6);
    CHECK(bench.router.status().estimated_load == 6 + 6);
}

TEST_CASE("absurd and ever-changing claims move no interval past its clamps, and no route") {
    Bench bench = among({1, 3, 3});
    std::mt19937_64 random(1);
    const auto amount = [&] { return std::ldexp(1.0, static_cast<int>(random() % 511) - 255); };
    const auto kernel = bench.kernel;
    bench.mark();
    for (std::uint16_t serial = 1; serial < 12'000; ++serial) {
        const timers::Range range{Centiseconds(1 + random() % 3), 10ms, 600s};
        const wire::Profile profile{.claims = {{range, timers::Pace::smooth, amount(), 63}},
                                    .roll_call = static_cast<std::uint32_t>(random())};
        wire::Contributions given{0xFF, 60'000s, {{RouterId{20}, amount(), amount()}}};
        given.amounts.push_back({RouterId{random()}, amount()});
        given.amounts.push_back({RouterId{random()}, amount()});
        const auto report = [&](RouterId id) {
            return wire::LoadReport{id, serial, 60'000s, amount(), wire::write_profile(profile)};
        };
        bench.say(0, wire::Extension{wire::can_load,
                                     {serial},
                                     {given, report(RouterId{random()}), report(RouterId{random()}),
                                      report(RouterId{10})}});
        bench.run(20ms);
    }
    for (const auto& hello : bench.sent<wire::Hello>()) {
        CHECK(hello.interval >= 400ms);
        CHECK(hello.interval <= 16s);
    }
    CHECK(bench.kernel == kernel);
    const RouterStatus status = bench.router.status();
    CHECK(std::isfinite(status.load));
    CHECK(status.loads.size() < 300);
}
