// Damaged and random packets. BABEL_MUTATION_SEEDS sets the number of runs.
#include <cmath>
#include <cstdlib>

#include "babel/babbler.hpp"

using namespace babel;
using namespace babel::test;
using namespace babel::wire;

namespace {

void check_invariants(const Bench& bench) {
    const RouterStatus status = bench.router.status();
    REQUIRE((std::isfinite(status.load) && status.load >= 0));
    for (const auto& hello : bench.sent<Hello>()) {
        REQUIRE((400ms <= hello.interval && hello.interval <= 16s));
    }
    for (const RouteStatus& route : bench.router.routes()) {
        if (route.selected && !route.local) {
            REQUIRE(
                (route.feasible && route.metric.is_finite() && route.metric > route.advertised));
            REQUIRE(bench.kernel.at(route.key) ==
                    Forwarding{Forwarding::Kind::via, route.interface, route.next_hop});
        }
    }
    REQUIRE(bench.largest_payload <= 1452);
}

void disturb(Bench& bench, Babbler<Random>& babbler) {
    Script& script = bench.neighbours[babbler.below(4)];
    const std::size_t choice = babbler.below(100);
    if (choice == 0) {
        bench.router.interface_down(script.interface, bench.now);
    } else if (choice < 10) {
        bench.router.interface_up(script.interface, {address("fe80::ff"), address("192.0.2.255")},
                                  bench.now);
    } else if (choice == 10) {
        bench.router.announce(babbler.prefix(), babbler.metric(), bench.now);
    } else if (choice < 14) {
        bench.router.withdraw(babbler.prefix(), bench.now);
    } else if (choice < 20) {
        script.hellos = script.ihus = script.acks = choice != 14;
    }
}

}  // namespace

// The bench throws if the router sends a malformed packet or its deadline stays in the present.
TEST_CASE("damaged and absurd packets leave the router sound, and it recovers") {
    const char* wanted = std::getenv("BABEL_MUTATION_SEEDS");
    for (int seed = 0; seed < (wanted != nullptr ? std::stoi(wanted) : 12); ++seed) {
        CAPTURE(seed);
        Babbler babbler{Random(seed)};
        Bench bench({.link_quality = seed % 2 == 1,
                     .split_horizon = seed % 2 == 0,
                     .hello_policy = seed % 3 == 0 ? timers::Policy::node : timers::Policy::link,
                     .fast_repair = seed % 4 < 3},
                    {0, 1, 2, 2});
        for (int step = 0; step < 1000; ++step) {
            const std::size_t neighbour = babbler.below(4);
            bench.say_bytes(neighbour, babbler.datagram(neighbour));
            disturb(bench, babbler);
            bench.run(babbler.any<Duration>({0s, 0s, 1us, 5ms, 100ms, 700ms, 3s}));
            check_invariants(bench);
            bench.mark();
        }

        for (Script& script : bench.neighbours) {
            bench.router.interface_up(script.interface, {address("fe80::ff")}, bench.now);
            script.hellos = script.ihus = script.acks = true;
        }
        bench.run(60s);
        Update fresh = update(1, 100);
        fresh.key = key("2001:db8:600d::/48");
        bench.say(0, fresh);
        CHECK(bench.kernel[fresh.key].kind == Forwarding::Kind::via);
    }
}
