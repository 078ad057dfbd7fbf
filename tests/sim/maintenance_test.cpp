// Draining, graceful restarts and large tables, among many routers.
#include "networks.hpp"

namespace sim {
namespace {

Node busiest(const Simulation& simulation) {
    Node best = 0;
    for (Node node = 0; node < simulation.network().nodes.size(); ++node) {
        best = status(simulation, node).load > status(simulation, best).load ? node : best;
    }
    return best;
}

TEST_CASE("draining moves all transit traffic away and back, and breaks no pair") {
    for (const char* variant : {"fixed", "link"}) {
        CAPTURE(variant);
        Simulation simulation = converged(ring(8), variant);
        CHECK(loss_from(
                  simulation, [&] { simulation.set_drained(0, true); }, 20s)
                  .loss == 0);
        CHECK(status(simulation, 0).load == 0);
        CHECK(loss_from(
                  simulation, [&] { simulation.set_drained(0, false); }, 60s)
                  .loss == 0);
        CHECK_NOTHING_WRONG(check_routes(simulation));
        CHECK_NOTHING_WRONG(check_no_loop(simulation));
    }
}

TEST_CASE("a graceful restart takes no link down and breaks no pair, and loads come right") {
    for (const char* variant : {"fixed", "link"}) {
        for (const Duration away : {Duration(50ms), Duration(29s)}) {
            CAPTURE(variant);
            CAPTURE(away.count());
            Simulation simulation = converged(mesh(), variant);
            const Node node = busiest(simulation);
            const auto restart = [&] { simulation.restart_gracefully(node, 30s, away); };
            CHECK(loss_from(simulation, restart, 50s).loss == 0);
            for (const Notice& notice : simulation.notices()) {
                CHECK(notice.kind == babel::NeighbourEvent::Kind::up);
            }
            CHECK_FALSE(simulation.notices().empty());
            CHECK_NOTHING_WRONG(await_routes_and_loads(simulation, 60s));
        }
    }
}

TEST_CASE("adjacent routers that restart together, or all at once, break no pair") {
    for (const char* variant : {"fixed", "link"}) {
        const Simulation calm = converged(ring(6), variant);
        for (std::uint64_t seed = 1; seed <= 30; ++seed) {
            CAPTURE(variant);
            CAPTURE(seed);
            Random random(seed);
            Simulation simulation = calm;
            const auto restart = [&] {
                for (Node node = 0; node < (seed % 2 == 0 ? 2 : 6); ++node) {
                    simulation.restart_gracefully(node, 30s, random.between(50ms, 29s));
                    simulation.run_for(random.between({}, seed % 3 == 0 ? 1ms : 5s));
                }
            };
            CHECK(loss_from(simulation, restart, 60s).loss == 0);
            CHECK_NOTHING_WRONG(await_routes_and_loads(simulation, 60s));
            CHECK_NOTHING_WRONG(check_no_loop(simulation));
        }
    }
}

TEST_CASE("a neighbour that died during a graceful restart is routed round soon after it") {
    Simulation simulation = converged(ring(6), "link");
    simulation.restart_gracefully(0, 30s, 5s);
    simulation.run_for(1s);
    simulation.fail(node_target(1));
    simulation.run_for(4s + 5s);
    CHECK_NOTHING_WRONG(check_delivery(simulation));
}

TEST_CASE("traffic goes round a router whose kernel refuses routes, and comes back") {
    for (const char* variant : {"fixed", "link"}) {
        CAPTURE(variant);
        Simulation simulation = converged(ring(6), variant);
        REQUIRE(simulation.forwarding().hop(0, 2).via == 1);
        const LinkId onwards = simulation.forwarding().hop(1, 2).link;
        simulation.set_refusing(1, onwards, true);
        simulation.run_for(1s);
        CHECK_NOTHING_WRONG(check_delivery(simulation));
        CHECK(simulation.forwarding().hop(0, 2).via == 5);
        simulation.run_for(30s);
        const Time settled = simulation.last_change();
        simulation.run_for(30s);
        CHECK(simulation.last_change() == settled);
        simulation.set_refusing(1, onwards, false);
        CHECK_NOTHING_WRONG(await_routes_and_loads(simulation, 60s));
        CHECK_NOTHING_WRONG(check_offers(simulation));
    }
}

TEST_CASE("no loop forms while routers restart gracefully and links change round them") {
    for (std::uint64_t seed = 1; seed <= 25; ++seed) {
        CAPTURE(seed);
        Random random(seed);
        Simulation simulation = converged(wheel(6), seed % 2 == 0 ? "fixed" : "link", seed);
        for (int step = 0; step < 20; ++step) {
            const LinkId link = random.below(12);
            const Node node = random.below(7);
            switch (random.below(5)) {
                case 0:
                    simulation.fail(link_target(link));
                    break;
                case 1:
                    simulation.restore(link_target(link));
                    simulation.set_cost(link, 48 + random.below(300));
                    break;
                case 2:
                    simulation.set_drained(node, random.chance(0.5));
                    break;
                default:
                    simulation.restart_gracefully(node, 15s, random.between({}, 14s));
            }
            simulation.run_for(random.between({}, 3s));
        }
        for (Node node = 0; node < 7; ++node) {
            simulation.set_drained(node, false);
        }
        simulation.run_for(15s);
        CHECK_NOTHING_WRONG(await_routes_and_loads(simulation, 300s));
        CHECK_NOTHING_WRONG(check_no_loop(simulation));
    }
}

TEST_CASE("twenty thousand routes that all need a new seqno move within a second") {
    trace::Network network = ring(5);
    for (int number = 0; number < 20'000; ++number) {
        network.prefixes.push_back({"fd01::" + std::to_string(number / 1000) + ':' +
                                        std::to_string(number % 1000) + "/128",
                                    {0}});
    }
    Simulation simulation(network, {.routers = variant_settings("link")});
    simulation.run_for(10s);
    REQUIRE(!check_delivery(simulation));
    simulation.fail(link_target(0), trace::Mode::carrier);
    simulation.run_for(1s);
    CHECK_NOTHING_WRONG(check_delivery(simulation));
    CHECK_NOTHING_WRONG(check_no_loop(simulation));
    CHECK(counters(simulation).false_downs == 0);
}

TEST_CASE("when a path's delay triples for hours, the better route is taken and kept") {
    Settings settings{.routers = variant_settings("link"), .links = {.delay = 15ms}};
    settings.routers.interface.delay = {.timestamps = true, .max_penalty = {1000}};
    Simulation simulation(ring(3), settings);
    simulation.run_for(60s);
    // The other way starts with a metric no lower than our distance, and so is unfeasible.
    REQUIRE(simulation.forwarding().hop(0, 1).via == 1);
    const babel::Seqno before = status(simulation, 1).seqno;
    simulation.set_link_model(0, {.delay = 45ms});
    simulation.run_for(2min);
    CHECK(simulation.forwarding().hop(0, 1).via == 2);
    CHECK(status(simulation, 1).seqno.newer_than(before));
    const Time moved = simulation.last_change();
    simulation.run_for(3h);
    CHECK(simulation.last_change() == moved);
}

}  // namespace
}  // namespace sim
