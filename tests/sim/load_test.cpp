// Load centrality in band.
#include "networks.hpp"
#include "offline/paths.hpp"
#include "sim/addressing.hpp"

namespace sim {
namespace {

/// Every router must hold exactly these loads, by node.
void check_all_hold(const Simulation& simulation, const std::vector<double>& expected) {
    for (Node observer = 0; observer < expected.size(); ++observer) {
        const auto seen = status(simulation, observer);
        CHECK(seen.load == doctest::Approx(expected[observer]));
        REQUIRE(seen.loads.size() == expected.size());
        for (Node node = 0; node < expected.size(); ++node) {
            CHECK(seen.loads.at(router_id(node)) == doctest::Approx(expected[node]));
        }
    }
}

// Node i of a line of n forwards for 2 * i * (n - 1 - i) ordered pairs.
const std::vector<double> line_of_seven{0, 10, 16, 18, 16, 10, 0};
// Each node of an odd ring forwards for (n - 1) * (n - 3) / 4.
const std::vector<double> ring_of_seven(7, 6);

TEST_CASE("every router learns every router's load, whatever the variant") {
    for (const std::string variant : {"fixed", "node", "fast", "link"}) {
        CAPTURE(variant);
        check_all_hold(converged(line(7), variant), line_of_seven);
    }
}

TEST_CASE("load counts routers, not prefixes") {
    auto network = line(7);
    for (Node node = 0; node < 4; ++node) {
        network.prefixes.push_back({"10.0.0." + std::to_string(node + 1) + "/32", {node}});
    }
    network.prefixes.push_back({"::/0", {0, 6}});
    check_all_hold(converged(network, "link"), line_of_seven);
}

TEST_CASE("an interface's load is the traffic that enters by it") {
    const auto simulation = converged(line(7), "link");
    for (Node node = 1; node < 7; ++node) {
        CHECK(interface(simulation, node, node - 1).load == doctest::Approx(node * (7 - node)));
    }
}

TEST_CASE("loads follow the routes through a failure, a recovery and a change of cost") {
    auto simulation = converged(ring(7), "link");
    check_all_hold(simulation, ring_of_seven);
    simulation.fail(link_target(6));
    settle(simulation);
    check_all_hold(simulation, line_of_seven);
    simulation.restore(link_target(6));
    settle(simulation);
    check_all_hold(simulation, ring_of_seven);
    simulation.set_cost(6, 2000);
    settle(simulation);
    check_all_hold(simulation, line_of_seven);
}

TEST_CASE("a dead router and its traffic leave every router's loads") {
    auto simulation = converged(ring(8), "link");
    simulation.fail(node_target(7));
    settle(simulation);
    check_all_hold(simulation, line_of_seven);
}

TEST_CASE("loads are right within three diameters of update intervals after the routes") {
    const auto diameter = static_cast<int>(offline::diameter(trace::to_graph(mesh())));
    for (const std::string variant : {"fixed", "link"}) {
        CAPTURE(variant);
        Simulation simulation(mesh(), {.routers = variant_settings(variant)});
        const auto check_in_time = [&] {
            REQUIRE(simulation.run_until([&] { return !check_routes(simulation); }, 300s, 100ms));
            CHECK_NOTHING_WRONG(await_routes_and_loads(simulation, 3 * diameter * 4s));
        };
        check_in_time();
        simulation.fail(node_target(1));
        check_in_time();
        simulation.restore(node_target(1));
        check_in_time();
    }
}

TEST_CASE("loads heal after the packets that carried their changes were lost") {
    for (std::uint64_t seed = 1; seed <= 10; ++seed) {
        CAPTURE(seed);
        auto simulation = converged(ring(7), seed % 2 == 0 ? "link" : "fixed", seed);
        set_all_links(simulation, {.loss = 0.3});
        simulation.set_cost(6, 2000);
        simulation.run_for(20s);
        set_all_links(simulation, {});
        settle(simulation);
        check_all_hold(simulation, line_of_seven);
    }
}

TEST_CASE("loads stay right through many refresh periods") {
    auto simulation = converged(mesh(), "link");
    CHECK_FALSE(
        simulation.run_until([&] { return check_loads(simulation).has_value(); }, 600s, 3s));
}

}  // namespace
}  // namespace sim
