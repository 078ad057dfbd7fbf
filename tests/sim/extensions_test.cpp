// Load and fast repair together with each of Babel's extensions.
#include "networks.hpp"

namespace sim {
namespace {

Settings with(const std::string& extensions) {
    const auto has = [&](const char* name) { return extensions.find(name) != std::string::npos; };
    Settings settings{.routers = variant_settings("link")};
    babel::InterfaceSettings& interface = settings.routers.interface;
    if (has("keys")) {
        interface.keys = {{babel::Key::Algorithm::hmac_sha256, {1}},
                          {babel::Key::Algorithm::blake2s128, {2}}};
    }
    interface.unicast = has("unicast");
    interface.delay.timestamps = has("timestamps");
    interface.probe_mtu = has("mtu");
    interface.rfc6126_compatible = has("rfc6126");
    return settings;
}

TEST_CASE("loads come right, and probes repair a failure, with each extension") {
    for (const std::string extensions :
         {"keys", "unicast", "timestamps", "mtu", "keys unicast timestamps mtu",
          "unicast timestamps rfc6126"}) {
        CAPTURE(extensions);
        auto simulation = converged(wheel(7), with(extensions));
        simulation.run_for(150s);
        CHECK(counters(simulation).false_downs == 0);
        // Waiting for missed Hellos would take over two intervals.
        const auto loss = loss_from(
            simulation, [&] { simulation.fail(node_target(7)); }, 10s);
        CHECK(loss.outage() > 0);
        CHECK(loss.outage() < 1);
        simulation.restore(node_target(7));
        settle(simulation);
        CHECK_NOTHING_WRONG(check_no_loop(simulation));
    }
}

TEST_CASE("a slow link costs more, at both ends") {
    for (const char* extensions :
         {"timestamps", "timestamps unicast", "timestamps unicast rfc6126"}) {
        CAPTURE(extensions);
        Settings settings = with(extensions);
        settings.routers.interface.delay.max_penalty = {110};
        Simulation simulation(line(3), settings);
        simulation.set_link_model(0, {.delay = 35ms});
        simulation.run_for(60s);
        // 70 ms there and back is 60 ms above rtt-min.
        CHECK(status(simulation, 0).neighbours.at(0).cost.value ==
              doctest::Approx(96 + 60).epsilon(0.03));
        CHECK(status(simulation, 1).neighbours.at(0).cost.value ==
              doctest::Approx(96 + 60).epsilon(0.03));
        CHECK(status(simulation, 2).neighbours.at(0).cost.value == 96);
    }
}

TEST_CASE("signed packets get through loss, duplication and reordering") {
    Settings settings = with("keys");
    settings.links = {.loss = 0.1, .duplication = 0.2, .reordering = 0.1};
    Simulation simulation(ring(6), settings);
    simulation.run_for(30s);
    simulation.restart(2);
    simulation.run_for(30s);
    CHECK(counters(simulation).stale_packets > 0);
    CHECK(counters(simulation).unauthenticated_packets == 0);
    set_all_links(simulation, {});
    settle(simulation);
    CHECK_NOTHING_WRONG(check_no_loop(simulation));
}

}  // namespace
}  // namespace sim
