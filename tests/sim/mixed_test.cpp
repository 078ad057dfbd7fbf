// Islands of routers that compute load among others that do not, and routers of unequal weight.
#include "graph/generate.hpp"
#include "networks.hpp"
#include "sim/addressing.hpp"
#include "trace/compare.hpp"

namespace sim {
namespace {

/// Like a stock router, it sends and relays nothing about load.
NodeSettings stock() {
    NodeSettings settings = variant_settings("fixed");
    settings.centrality = false;
    return settings;
}

Settings with_stock(const std::vector<Node>& nodes, std::uint64_t seed = 1) {
    Settings settings{.seed = seed, .routers = variant_settings("link")};
    for (const Node node : nodes) {
        settings.exceptions[node] = stock();
    }
    return settings;
}

/// Hellos a second over those at the base interval, for the nodes that `member` has heard of.
double island_spending(const Simulation& simulation, Node member) {
    double sent = 0;
    double budget = 0;
    for (Node node = 0; node < simulation.network().nodes.size(); ++node) {
        if (status(simulation, member).loads.contains(router_id(node))) {
            for (const auto& each : status(simulation, node).interfaces) {
                sent += 1 / to_seconds(each.hello_interval);
                budget += 1 / to_seconds(each.base_interval);
            }
        }
    }
    return sent / budget;
}

TEST_CASE("on a tree the estimate is the true load, with and without split horizon") {
    for (const bool split_horizon : {true, false}) {
        CAPTURE(split_horizon);
        const auto tree = trace::make_network("tree", graph::random_connected(20, 19, 3));
        Settings settings = with_stock({0, 2, 3, 5, 8, 9, 12, 13, 14, 17, 19});
        settings.routers.interface.split_horizon = split_horizon;
        for (auto& exception : settings.exceptions) {
            exception.second.interface.split_horizon = split_horizon;
        }
        double estimated = 0;
        for (const auto& router : trace::compare(dump(converged(tree, settings))).routers) {
            CHECK(router.online.value_or(router.tables) == router.tables);
            estimated += router.estimated.value_or(0);
        }
        CHECK(estimated > 0);
    }
}

TEST_CASE("in random mixes the exact parts are right, and each island keeps to its own budget") {
    for (std::uint64_t seed = 1; seed <= 12; ++seed) {
        CAPTURE(seed);
        std::vector<Node> legacy;
        Random random(seed);
        for (Node node = 0; node < 30; ++node) {
            if (random.next() % 100 < 30 + 4 * seed) {
                legacy.push_back(node);
            }
        }
        const auto simulation = converged(mesh(), with_stock(legacy, seed));
        for (Node node = 0; node < 30; ++node) {
            if (simulation.settings(node).centrality) {
                CHECK(island_spending(simulation, node) <= 1.001);
            }
        }
    }
}

TEST_CASE("the parts of an island that splits stop counting each other, and join again") {
    // The island 0-6 has a busy half and a quiet one. Routes go round by the stock routers.
    const auto network = network_of(
        9, {{0, 1}, {1, 2}, {0, 2}, {2, 3}, {3, 4}, {4, 5}, {5, 6}, {6, 7}, {7, 8}, {8, 0}});
    Settings settings = with_stock({7, 8});
    settings.exceptions[0] = settings.routers;
    settings.exceptions[0].weight.number = 1000;
    auto simulation = converged(network, settings);
    CHECK(status(simulation, 0).loads.size() == 7);

    SUBCASE("by a failure") {
        simulation.fail(node_target(3));
    }
    SUBCASE("by a downgrade") {
        simulation.configure(3, stock());
        simulation.restart(3);
    }
    simulation.run_for(60s);
    CHECK_NOTHING_WRONG(check_loads(simulation));
    for (const Node member : {0, 6}) {
        CHECK(status(simulation, member).loads.size() == 3);
        CHECK(island_spending(simulation, member) <= 1.001);
    }

    simulation.configure(3, settings.routers);
    simulation.restart(3);
    settle(simulation);
    CHECK(status(simulation, 6).loads.size() == 7);
}

TEST_CASE("a gateway's branch is not slowed where stock routers could hide a second gateway") {
    auto network = network_of(5, {{0, 1}, {1, 2}, {2, 3}, {3, 1}, {3, 4}});
    network.prefixes.push_back({"::/0", {0, 4}});
    const auto simulation = converged(network, with_stock({2, 3, 4}));
    CHECK(hello_seconds(simulation, 0, 0) <= 1);
    CHECK(hello_seconds(simulation, 1, 0) <= 1);
}

TEST_CASE("each router sends its own weight, and timers follow") {
    Settings settings = with_stock({});
    settings.exceptions[0] = settings.routers;
    settings.exceptions[0].weight.number = 100;
    const auto simulation = converged(ring(5), settings);
    // Node 1 forwards between 0 and 2, and node 2 between 1 and 3.
    CHECK(status(simulation, 1).load == 101);
    CHECK(status(simulation, 2).load == 2);
    CHECK(hello_seconds(simulation, 1, 0) < hello_seconds(simulation, 3, 2));
}

TEST_CASE("addresses count once each, without default routes, for stock routers too") {
    auto network = line(3);
    for (const char* prefix : {"10.1.0.0/16", "10.1.2.0/24", "10.2.0.0/30", "0.0.0.0/0"}) {
        network.prefixes.push_back({prefix, {0}});
    }
    network.prefixes.push_back({"10.3.0.0/24", {2}});
    Settings settings = with_stock({2});
    settings.routers.weight.kind = babel::LoadWeight::Kind::addresses;
    const auto middle = status(converged(network, settings), 1);
    CHECK(middle.estimated_load == 256 + 1);
    CHECK(middle.load - middle.estimated_load == 65536 + 4 + 1);
}

}  // namespace
}  // namespace sim
