// Betweenness in band, against an enumeration of all paths.
#include "centrality/path_enumeration.hpp"
#include "graph/generate.hpp"
#include "networks.hpp"
#include "sim/addressing.hpp"
#include "trace/compare.hpp"

namespace sim {
namespace {

using centrality::CostMatrix;

Settings measuring(const std::string& variant, bool wireless = false) {
    Settings settings{.routers = variant_settings(variant, 1s, wireless)};
    settings.routers.measure = babel::Measure::betweenness;
    return settings;
}

/// Node 4 * row + column, in 3 rows.
trace::Network grid() {
    std::vector<std::vector<Node>> links;
    for (Node node = 0; node < 12; ++node) {
        if (node % 4 < 3) {
            links.push_back({node, node + 1});
        }
        if (node < 8) {
            links.push_back({node, node + 4});
        }
    }
    return network_of(12, links);
}

CostMatrix costs_of(const Simulation& simulation) {
    const graph::Graph graph = trace::to_graph(simulation.network(), simulation.failures());
    CostMatrix costs(graph.node_count(), std::vector<double>(graph.node_count()));
    for (const graph::Link& link : graph.links()) {
        costs[link.a][link.b] = costs[link.b][link.a] = link.weight;
    }
    return costs;
}

void check_exact(const Simulation& simulation, const CostMatrix& costs) {
    const std::vector<double> expected = centrality::enumerated_betweenness(costs);
    for (Node node = 0; node < expected.size(); ++node) {
        if (simulation.router(node) != nullptr) {
            CHECK(status(simulation, node).load == doctest::Approx(expected[node]));
            CHECK(status(simulation, 0).loads.at(router_id(node)) ==
                  doctest::Approx(expected[node]));
        }
    }
}

void settle_exactly(Simulation& simulation) {
    settle(simulation);
    check_exact(simulation, costs_of(simulation));
}

TEST_CASE("in-band betweenness is exact, and follows a failure, a return and a change of cost") {
    for (const bool wireless : {false, true}) {
        CAPTURE(wireless);
        Simulation simulation(grid(), measuring("link", wireless));
        settle_exactly(simulation);
        simulation.fail(node_target(5));
        settle_exactly(simulation);
        simulation.restore(node_target(5));
        settle_exactly(simulation);
        if (!wireless) {
            // Too little to trigger an update, or to move most routes.
            simulation.set_cost(9, 97);
            settle_exactly(simulation);
            simulation.set_cost(9, 96);
            settle_exactly(simulation);
        }
    }
}

TEST_CASE("in-band betweenness is exact with weighted ties and shared segments") {
    for (std::uint64_t seed = 1; seed <= 4; ++seed) {
        CAPTURE(seed);
        auto network = trace::make_network("random", graph::random_connected(12, 22, seed),
                                           {.segments = seed % 2 == 0 ? 2U : 0U, .seed = seed});
        for (std::size_t link = 0; link < network.links.size(); ++link) {
            network.links[link].cost = static_cast<std::uint16_t>(96 * (1 + link % 2));
        }
        Simulation simulation(network, measuring("node"));
        settle_exactly(simulation);
    }
}

TEST_CASE("parallel links are separate paths") {
    const auto simulation =
        converged(network_of(4, {{0, 1}, {0, 1}, {1, 2}, {2, 3}, {3, 0}}), measuring("link"));
    // Two of the three paths between nodes 0 and 2 cross node 1, in each direction.
    CHECK(status(simulation, 1).load == doctest::Approx(4.0 / 3));
    CHECK(status(simulation, 3).load == doctest::Approx(2.0 / 3));
}

TEST_CASE("with costs that differ by direction, the value is the directed betweenness") {
    // Between a router with ETX and one without, only the first multiplies the two ends' costs.
    Settings settings = measuring("fixed");
    for (const Node node : {1, 5, 6, 11}) {
        settings.exceptions[node] = settings.routers;
        settings.exceptions[node].interface.link_quality = true;
    }
    auto network = grid();
    for (std::size_t link = 0; link < network.links.size(); ++link) {
        network.links[link].cost = link % 3 == 0 ? 1536 : 384;
    }
    Simulation simulation(network, settings);
    simulation.run_for(120s);
    CostMatrix costs(12, std::vector<double>(12));
    for (Node node = 0; node < 12; ++node) {
        for (const auto& neighbour : status(simulation, node).neighbours) {
            costs[node][node_at(neighbour.address)] = neighbour.cost.value;
        }
    }
    REQUIRE(costs[5][4] != costs[4][5]);
    check_exact(simulation, costs);
}

TEST_CASE("path counts that were lost are made good") {
    Simulation simulation = converged(grid(), measuring("link"));
    set_all_links(simulation, {.loss = 0.25});
    simulation.fail(node_target(6));
    simulation.run_for(20s);
    simulation.restore(node_target(6));
    simulation.fail(link_target(2));
    simulation.run_for(20s);
    set_all_links(simulation, {});
    settle_exactly(simulation);
}

TEST_CASE("under betweenness, Eq. 17 gives an interval that goes as (degree / value)^(1/2)") {
    const auto simulation = converged(grid(), measuring("node"));
    const std::vector<double> value = centrality::enumerated_betweenness(costs_of(simulation));
    // Node 0 has two links, and node 1 three. Link 0 joins them.
    CHECK(hello_seconds(simulation, 0, 0) / hello_seconds(simulation, 1, 0) ==
          doctest::Approx(std::sqrt(2 / value[0] * value[1] / 3)).epsilon(0.02));
}

TEST_CASE("routers of the two measures route together, and keep their values apart") {
    Settings settings = measuring("link");
    for (const Node node : {2, 3, 6, 7, 10, 11}) {
        settings.exceptions[node] = variant_settings("link");
    }
    Simulation simulation = converged(grid(), settings);
    for (const Node node : {1, 2}) {
        CHECK(status(simulation, node).loads.size() == 6);
        CHECK_FALSE(status(simulation, node).loads.contains(router_id(3 - node)));
        CHECK(status(simulation, node).estimated_load > 0);
    }
    for (const Node node : {2, 3, 6, 7, 10, 11}) {
        simulation.configure(node, settings.routers);
        simulation.restart(node);
    }
    settle_exactly(simulation);
}

TEST_CASE("compare finds a wrong betweenness") {
    trace::Dump dumped = dump(converged(grid(), measuring("fixed")));
    CHECK(trace::compare(dumped).ok());
    dumped.routers.at(5).status.value().load += 0.01;
    const auto faults = trace::describe_faults(trace::compare(dumped), dumped.network);
    REQUIRE(faults.size() == 1);
    CHECK(faults[0].starts_with("mismatch: router 5 reports a betweenness of"));
}

}  // namespace
}  // namespace sim
