// Routes and load are said once, and again only where they were lost.
#include "networks.hpp"

namespace sim {
namespace {

/// Node 0 announces `count` more prefixes.
trace::Network with_table(trace::Network network, int count) {
    for (int number = 0; number < count; ++number) {
        network.prefixes.push_back({"fd77:" + std::to_string(number) + "::/48", {0}});
    }
    return network;
}

void switch_say_once(Simulation& simulation, Node node, bool on) {
    NodeSettings settings = simulation.settings(node);
    settings.interface.say_once = on;
    simulation.configure(node, settings);
}

double bytes_at_rest(Simulation& simulation) {
    return static_cast<double>(traffic_over(simulation, 120s).bytes);
}

TEST_CASE("traffic at rest does not grow with the table, and routes outlive any interval") {
    auto small = converged(ring(5), "link");
    auto large = converged(with_table(ring(5), 1000), "link");
    CHECK(bytes_at_rest(large) == doctest::Approx(bytes_at_rest(small)).epsilon(0.01));
    const Time before = large.now();
    large.run_for(3600s);
    CHECK(large.last_change() < before);
    large.fail(link_target(0));
    settle(large);
    CHECK_NOTHING_WRONG(check_no_loop(large));
}

TEST_CASE("no table is sent where nobody listens") {
    auto simulation = converged(with_table(line(2), 1000), "link");
    simulation.fail(node_target(1));
    simulation.run_for(120s);
    CHECK(bytes_at_rest(simulation) < 120 * 100);
    simulation.restore(node_target(1));
    settle(simulation);
}

TEST_CASE("a lost change is made good by its own page") {
    auto simulation = converged(with_table(line(2), 1000), "link");
    const babel::Counters before = counters(simulation);
    simulation.set_link_model(0, {.multicast_loss = 1}, 0);
    simulation.set_origin(2, 0, false);
    simulation.run_for(1500ms);
    REQUIRE(simulation.forwarding().hop(1, 2).forwards());
    simulation.set_link_model(0, {});
    simulation.run_for(5s);
    CHECK_NOTHING_WRONG(check_routes(simulation));
    const babel::Counters after = counters(simulation);
    CHECK(after.pages_repeated > before.pages_repeated);
    CHECK(after.wholes_sent == before.wholes_sent);
    CHECK(after.bytes_sent - before.bytes_sent < 2000);
}

TEST_CASE("periodic updates return with a router that needs them, and go with it") {
    auto simulation = converged(with_table(network_of(3, {{0, 1, 2}}), 300), "link");
    const double quiet = bytes_at_rest(simulation);
    const Time before = simulation.now();
    switch_say_once(simulation, 2, false);
    CHECK(bytes_at_rest(simulation) > 3 * quiet);
    switch_say_once(simulation, 2, true);
    simulation.run_for(20s);
    CHECK(bytes_at_rest(simulation) == doctest::Approx(quiet).epsilon(0.05));
    CHECK(simulation.last_change() < before);
    CHECK_NOTHING_WRONG(check_loads(simulation));
}

TEST_CASE("a router that stops following pages lets go of what was withdrawn meanwhile") {
    auto simulation = converged(with_table(line(2), 1), "link");
    simulation.set_link_model(0, {.multicast_loss = 1}, 0);
    simulation.set_origin(2, 0, false);
    simulation.run_for(1500ms);
    switch_say_once(simulation, 1, false);
    simulation.set_link_model(0, {});
    simulation.run_for(20s);
    CHECK_NOTHING_WRONG(check_routes(simulation));
}

TEST_CASE("a lossy radio channel costs less than periodic updates, and a death on it too") {
    const auto channel = network_of(12, {{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}});
    std::map<std::string, trace::Traffic> lossy;
    std::map<std::string, trace::Traffic> death;
    for (const std::string variant : {"fixed", "link"}) {
        auto simulation = converged(channel, {.routers = variant_settings(variant, 4s, true)});
        set_all_links(simulation, {.multicast_loss = 0.1});
        simulation.run_for(200s);
        lossy[variant] = traffic_over(simulation, 200s);
        simulation.fail(node_target(11));
        death[variant] = traffic_over(simulation, 60s);
        CHECK_NOTHING_WRONG(check_reach(simulation));
    }
    CHECK(lossy["link"].bytes < lossy["fixed"].bytes);
    CHECK(lossy["link"].packets < 2 * lossy["fixed"].packets);
    CHECK(death["link"].bytes < death["fixed"].bytes);
}

}  // namespace
}  // namespace sim
