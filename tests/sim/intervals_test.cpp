// The Hello policies and their budget.
#include <cmath>

#include "networks.hpp"
#include "trace/compare.hpp"

namespace sim {
namespace {

using timers::Reason;

/// A ring of five with a branch 0-5-6-7, whose links are 5, 6 and 7.
trace::Network ring_with_branch() {
    return network_of(8, {{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 0}, {0, 5}, {5, 6}, {6, 7}});
}

double ratio(std::uint64_t count, std::uint64_t baseline) {
    return static_cast<double>(count) / static_cast<double>(baseline);
}

/// How many of a link's interfaces are slowed as stubs.
int stub_ends(const Simulation& simulation, LinkId link) {
    int ends = 0;
    for (const Node node : simulation.network().links[link].nodes) {
        const auto end = interface(simulation, node, link);
        ends += end.reason == Reason::stub && end.hello_interval == 4s ? 1 : 0;
    }
    return ends;
}

void check_within_budget(Simulation& simulation) {
    const auto hellos = static_cast<double>(traffic_over(simulation, 120s).hellos);
    CHECK(hellos <= 1.02 * 120 * hello_budget(simulation));
}

TEST_CASE("the node policy gives the intervals of Eq. 17") {
    auto network = ring(11);
    network.links.push_back({{0, 5}});
    const auto simulation = converged(network, "node");
    const auto routers = trace::compare(dump(simulation)).routers;
    const auto degree = [](Node node) { return node == 0 || node == 5 ? 3.0 : 2.0; };

    // t(i) = sqrt(d(i) / b(i)) * sum(sqrt(b(j) * d(j))) / R, with R Hellos a second in all.
    double constant = 0;
    for (const auto& router : routers) {
        REQUIRE(router.tables > 0);
        constant += std::sqrt(router.tables * degree(router.node)) / 24;
    }
    for (const auto& router : routers) {
        const double expected = constant * std::sqrt(degree(router.node) / router.tables);
        for (const auto& own : status(simulation, router.node).interfaces) {
            CHECK(std::abs(to_seconds(own.hello_interval) - expected) <= 0.015);
        }
    }
    CHECK(hello_seconds(simulation, 0, 0) < hello_seconds(simulation, 2, 2));
}

TEST_CASE("tuned policies and fast repair send no more than fixed timers do") {
    auto plain = converged(mesh(), "fixed");
    const auto baseline = traffic_over(plain, 120s);
    CHECK(ratio(baseline.hellos, mesh().links.size() * 2 * 120) ==
          doctest::Approx(1).epsilon(0.005));
    for (const std::string variant : {"node", "fast", "link"}) {
        CAPTURE(variant);
        auto simulation = converged(mesh(), variant);
        const auto traffic = traffic_over(simulation, 120s);
        CHECK(ratio(traffic.hellos, baseline.hellos) <= 1.02);
        CHECK(ratio(traffic.hellos, baseline.hellos) >= (variant == "link" ? 0.95 : 0.98));
        CHECK(ratio(traffic.bytes, baseline.bytes) <= 1.10);
        if (variant != "node") {
            CHECK(ratio(traffic.packets, baseline.packets) <= 1.05);
        }
    }
}

TEST_CASE("a link's interval goes with the inverse square root of the load that enters by it") {
    // The allowance for waking is a factor of each router's own, and has its test in tests/timers.
    Settings settings{.routers = variant_settings("link")};
    settings.routers.interface.fast_repair = false;
    const auto simulation = converged(mesh(), settings);
    std::vector<double> products;
    std::vector<Duration> intervals;
    for (Node node = 0; node < 30; ++node) {
        for (const auto& own : status(simulation, node).interfaces) {
            CHECK(own.update_interval == 4s);
            if (own.reason == Reason::link_load) {
                products.push_back(to_seconds(own.hello_interval) * std::sqrt(own.load));
                intervals.push_back(own.hello_interval);
            }
        }
    }
    REQUIRE(products.size() > 20);
    CHECK(std::ranges::max(intervals) > 2 * std::ranges::min(intervals));
    // Intervals are whole fractions of 4 s, and the widest step is a factor of 2.
    CHECK(std::ranges::max(products) <= 2 * std::ranges::min(products));
}

TEST_CASE("stub links go slow, and the core gets their Hellos") {
    auto simulation = converged(ring_with_branch(), "link");
    for (LinkId link = 0; link < 8; ++link) {
        CHECK(stub_ends(simulation, link) == (link < 5 ? 0 : 2));
    }
    CHECK(hello_seconds(simulation, 0, 0) < 1);
    check_within_budget(simulation);
}

TEST_CASE("a line that is closed into a ring stops being stubs, and starts again when it opens") {
    Simulation simulation(ring(6), {});
    for (int round = 0; round < 2; ++round) {
        simulation.fail(link_target(5));
        settle(simulation);
        for (LinkId link = 0; link < 5; ++link) {
            CHECK(stub_ends(simulation, link) == 2);
        }
        simulation.restore(link_target(5));
        settle(simulation);
        for (LinkId link = 0; link < 6; ++link) {
            CHECK(stub_ends(simulation, link) == 0);
        }
    }
}

TEST_CASE("an interface without a neighbour keeps the base interval") {
    auto simulation = converged(ring_with_branch(), "link");
    REQUIRE(hello_seconds(simulation, 6, 7) == 4);
    simulation.fail(node_target(7));
    simulation.run_for(30s);
    settle(simulation);
    CHECK(hello_seconds(simulation, 6, 7) == 1);
    CHECK(interface(simulation, 6, 7).reason == Reason::no_neighbour);
    check_within_budget(simulation);
}

TEST_CASE("a branch is not slowed as far as a second gateway") {
    auto network = ring_with_branch();
    network.prefixes.push_back({"::/0", {6}});
    auto simulation = converged(network, "link");
    CHECK(stub_ends(simulation, 5) == 2);

    simulation.set_origin(8, 2, true);
    settle(simulation);
    CHECK(stub_ends(simulation, 5) == 0);
    CHECK(stub_ends(simulation, 6) == 0);
    CHECK(hello_seconds(simulation, 6, 6) < 2);
    CHECK(stub_ends(simulation, 7) == 2);
    check_within_budget(simulation);
}

TEST_CASE("a shared segment is one interface, weighed by the load from all its neighbours") {
    // Nodes 0 to 3 share link 0, and 0-4-5-1 closes a cycle through it.
    auto simulation = converged(network_of(6, {{0, 1, 2, 3}, {0, 4}, {4, 5}, {5, 1}}), "link");
    double from_neighbours = 0;
    for (const auto& neighbour : status(simulation, 0).neighbours) {
        from_neighbours +=
            neighbour.interface == simulation.interface_on(0, 0) ? neighbour.load : 0;
    }
    // Three senders to node 0, and nodes 2 and 3 to node 4; node 1 has two ways there.
    CHECK(from_neighbours >= 5);
    CHECK(interface(simulation, 0, 0).load == doctest::Approx(from_neighbours));
    // Nothing passes through nodes 2 and 3, so only their ends are stubs.
    CHECK(hello_seconds(simulation, 0, 0) < 1);
    CHECK(hello_seconds(simulation, 1, 0) < 1);
    CHECK(stub_ends(simulation, 0) == 2);
    CHECK(hello_budget(simulation) == 10);
    check_within_budget(simulation);
}

TEST_CASE("intervals keep to an interface's own limits") {
    Settings settings;
    settings.routers.interface.hello_interval_min = 900ms;
    settings.routers.interface.hello_interval_max = 2s;
    const auto intervals = hello_intervals(converged(mesh(), settings));
    CHECK(std::ranges::min(intervals) == 900ms);
    CHECK(std::ranges::max(intervals) == 2s);
}

TEST_CASE("intervals move after a failure, and then stay") {
    for (const std::string variant : {"node", "link"}) {
        CAPTURE(variant);
        auto simulation = converged(wheel(9), variant);
        const auto before = hello_intervals(simulation);
        simulation.fail(link_target(9));
        simulation.fail(link_target(10));
        simulation.run_for(60s);
        const auto after = hello_intervals(simulation);
        CHECK((after != before));
        CHECK_FALSE(simulation.run_until([&] { return hello_intervals(simulation) != after; }, 300s,
                                         250ms));
        check_within_budget(simulation);
    }
}

TEST_CASE("retuning raises no alarm and moves no route") {
    auto simulation = converged(mesh(), "fast");
    const auto retune = [&] {
        for (Node node = 0; node < 30; ++node) {
            simulation.configure(node, variant_settings("link"));
        }
    };
    const auto alarms = counters(simulation).false_alarms;
    CHECK(loss_from(simulation, retune, 60s).route_changes == 0);
    CHECK(std::ranges::max(hello_intervals(simulation)) == 4s);
    CHECK(counters(simulation).false_alarms == alarms);
}

}  // namespace
}  // namespace sim
