// The simulator itself, and the checks that the other tests rely on.
#include "networks.hpp"
#include "sim/addressing.hpp"
#include "sim/trial.hpp"

namespace sim {
namespace {

std::string eventful_trace(Simulation& simulation) {
    simulation.start_trace();
    set_all_links(simulation, {.loss = 0.05, .duplication = 0.1, .reordering = 0.1});
    simulation.run_for(10s);
    simulation.fail(node_target(2));
    simulation.stall(4, 500ms);
    simulation.run_for(10s);
    simulation.restore(node_target(2));
    simulation.run_for(10s);
    return trace::to_json_lines(simulation.finish_trace("link"));
}

TEST_CASE("one seed gives one trace, and another seed another") {
    const auto trace_for = [](std::uint64_t seed) {
        Simulation simulation(mesh(), {.seed = seed});
        return eventful_trace(simulation);
    };
    CHECK((trace_for(5) == trace_for(5)));
    CHECK((trace_for(5) != trace_for(6)));
}

TEST_CASE("routers that share a processor wait for it, and the fewer there are the longer") {
    const auto loss_with = [](unsigned cores) {
        auto simulation = converged(ring(20), {.processors = {cores, 1ms, 100us}});
        const auto loss = loss_from(
            simulation, [&] { simulation.fail(node_target(2), trace::Mode::carrier); }, 20s);
        CHECK_NOTHING_WRONG(check_delivery(simulation));
        return loss.repair();
    };
    CHECK(loss_with(1) > loss_with(4));
    CHECK(loss_with(1) > 2 * loss_with(0));
}

TEST_CASE("a copy goes on as the original does, without touching it") {
    Simulation original(mesh(), {});
    original.run_for(1500ms);
    Simulation copy = original;
    const std::string first = eventful_trace(copy);
    CHECK(original.now() == Time(1500ms));
    CHECK((eventful_trace(original) == first));
    CHECK(original.traffic() == copy.traffic());
}

TEST_CASE("how a run is cut into steps changes nothing") {
    Simulation whole(ring(5), {});
    Simulation stepped = whole;
    whole.run_for(20s);
    CHECK_FALSE(stepped.run_until([] { return false; }, 20s, 7ms));
    CHECK(stepped.now() == whole.now());
    CHECK(stepped.traffic() == whole.traffic());
    CHECK(dump(stepped) == dump(whole));
}

TEST_CASE("the traffic on the wire is what the routers count, with IPv6 and UDP headers") {
    Simulation simulation(wheel(5), {});
    const auto wire = traffic_over(simulation, 30s);
    const auto counted = counters(simulation);
    CHECK(wire.seconds == 30);
    CHECK(wire.hellos == counted.hellos_sent);
    CHECK(wire.packets == counted.packets_sent);
    CHECK(wire.bytes == counted.bytes_sent + 48 * counted.packets_sent);
    CHECK(counted.malformed_packets + counted.malformed_tlvs == 0);
}

TEST_CASE("a stalled router sends nothing, and then gets what queued") {
    auto simulation = converged(line(2), "fixed");
    const auto before = status(simulation, 0).counters;
    simulation.stall(0, 3500ms);
    simulation.run_for(3499ms);
    CHECK(status(simulation, 0).counters.packets_sent == before.packets_sent);
    CHECK(status(simulation, 0).counters.packets_received == before.packets_received);
    simulation.run_for(2ms);
    CHECK(status(simulation, 0).counters.packets_received >= before.packets_received + 3);
}

TEST_CASE("a restart keeps the router-id, takes the next seqno and starts with an empty table") {
    auto simulation = converged(ring(4), "link");
    const auto seqno = status(simulation, 1).seqno;
    simulation.restart(1);
    simulation.run_for(200us);
    CHECK(status(simulation, 1).id == router_id(1));
    CHECK(status(simulation, 1).seqno == seqno.next());
    CHECK(dump(simulation).routers.at(1).routes.empty());
    settle(simulation);
}

TEST_CASE("a node's carrier is seen on its own links but not on a shared segment") {
    auto simulation = converged(network_of(4, {{0, 1}, {1, 2, 3}, {3, 0}}), "link");
    simulation.fail(node_target(1), trace::Mode::carrier);
    simulation.run_for(1ms);
    CHECK_FALSE(interface(simulation, 0, 0).up);
    CHECK(interface(simulation, 2, 1).up);
    simulation.restore(node_target(1));
    simulation.run_for(1ms);
    CHECK(interface(simulation, 0, 0).up);
}

TEST_CASE("the checks see a dead hop, a detour and a route that is left over") {
    auto simulation = converged(ring(5), "fixed");
    SUBCASE("dead hop") {
        simulation.fail(link_target(0));
        CHECK(check_delivery(simulation).value_or("") == "node 1 does not reach fd00::1/128");
        CHECK(check_loads(simulation).has_value());
    }
    SUBCASE("detour") {
        simulation.set_cost(0, 1000);
        CHECK_NOTHING_WRONG(check_delivery(simulation));
        CHECK(check_routes(simulation).value_or("") ==
              "node 1 is off the shortest path to fd00::1/128");
    }
    SUBCASE("left over") {
        simulation.fail(node_target(0));
        CHECK(check_routes(simulation).value_or("") ==
              "node 1 keeps a route to the lost fd00::1/128");
    }
}

TEST_CASE("routes move to another origin of a prefix when one withdraws") {
    auto network = line(5);
    network.prefixes.push_back({"::/0", {0, 4}});
    auto simulation = converged(network, "link");
    CHECK(simulation.forwarding().hop(1, 5).via == 0);
    simulation.set_origin(5, 0, false);
    settle(simulation);
    CHECK(simulation.forwarding().hop(0, 5).via == 1);
    CHECK(simulation.forwarding().hop(1, 5).via == 2);
}

TEST_CASE("a failure's phases cover the longest period of the timers evenly") {
    const TrialOptions options{.phases = 20};
    for (std::uint32_t phase = 0; phase < options.phases; ++phase) {
        const Duration offset = phase_offset(options, node_target(3), phase, 1s);
        CHECK(offset >= phase * 200ms);
        CHECK(offset <= (phase + 1) * 200ms);
        CHECK(offset != phase_offset(options, node_target(4), phase, 1s));
    }
}

}  // namespace
}  // namespace sim
