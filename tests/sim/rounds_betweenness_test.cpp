// Distributed betweenness in rounds, against an enumeration of all paths.
#include "sim/rounds_betweenness.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "centrality/betweenness_table.hpp"
#include "centrality/path_enumeration.hpp"
#include "graph/files.hpp"
#include "graph/generate.hpp"
#include "primitives/random.hpp"

namespace sim {
namespace {

using graph::Graph;
using graph::Link;
using graph::Node;

Graph graph_of(Node nodes, std::vector<Link> links) {
    return {graph::ring(nodes).names(), std::move(links)};
}

/// Small whole weights make ties between paths of different numbers of hops.
Graph random_graph(std::uint64_t seed, std::uint32_t heaviest) {
    std::vector<Link> links = graph::erdos_renyi(12, 12 + seed % 12, seed).links();
    primitives::Random random(seed);
    for (Link& link : links) {
        link.weight = 1 + random.below(heaviest);
    }
    return graph_of(12, links);
}

void check_exact(const Graph& graph, const BetweennessStage& stage) {
    centrality::CostMatrix costs(graph.node_count(), std::vector<double>(graph.node_count()));
    for (const Link& link : graph.links()) {
        costs[link.a][link.b] = costs[link.b][link.a] = link.weight;
    }
    const std::vector<double> expected = centrality::enumerated_betweenness(costs);
    for (Node node = 0; node < graph.node_count(); ++node) {
        CHECK(stage.value[node] == doctest::Approx(expected[node]).epsilon(1e-12));
        CHECK(stage.expected[node] == doctest::Approx(expected[node]).epsilon(1e-12));
    }
    CHECK(std::ranges::max(stage.exact_at) <= stage.bound);
    CHECK(stage.rounds.back().exact == graph.node_count());
}

TEST_CASE("betweenness is exact within twice the diameter and one rounds, weighted or not") {
    for (std::uint64_t seed = 1; seed <= 120; ++seed) {
        CAPTURE(seed);
        const Graph graph = random_graph(seed, 1 + seed % 4);
        const BetweennessStage stage =
            converge_betweenness(graph, {.jitter = seed % 3 == 0 ? 0.3 : 0, .threads = 1}).at(0);
        CHECK(stage.bound == 2 * stage.diameter + 1);
        check_exact(graph, stage);
    }
}

TEST_CASE("the diameter that bounds the rounds counts the most hops among paths that tie") {
    // Every pair has a link as long as the way along the line, so the fewest hops are always 1.
    std::vector<Link> links;
    for (Node a = 0; a < 7; ++a) {
        for (Node b = a + 1; b < 7; ++b) {
            links.push_back({a, b, static_cast<double>(b - a)});
        }
    }
    const BetweennessStage stage = converge_betweenness(graph_of(7, links), {}).at(0);
    CHECK(stage.diameter == 6);
    CHECK(std::ranges::max(stage.exact_at) > 2 * 1 + 1);
    check_exact(graph_of(7, links), stage);
}

TEST_CASE("betweenness converges with delayed messages, and again after any change") {
    std::size_t slower = 0;
    for (std::uint64_t seed = 1; seed <= 60; ++seed) {
        CAPTURE(seed);
        const Graph before = random_graph(seed, 3);
        const Graph after = seed % 2 == 0 ? before.with_isolated(3) : random_graph(seed + 100, 3);
        const auto delay = static_cast<std::uint32_t>(seed % 5);
        const auto stages =
            converge_betweenness(before, {.delay = delay, .changed = after, .threads = 1});
        check_exact(before, stages.at(0));
        check_exact(after, stages.at(1));
        slower += std::ranges::max(stages[0].exact_at) > 2 * stages[0].diameter + 1 ? 1 : 0;
    }
    CHECK(slower > 10);
}

TEST_CASE("the error by round is that of whole tables which run all targets together") {
    using centrality::NeighbourId;
    const Graph graph = random_graph(11, 3);
    std::vector<centrality::BetweennessTable> tables;
    for (Node node = 0; node < graph.node_count(); ++node) {
        tables.emplace_back(centrality::RouterId{node});
        for (const graph::Arc arc : graph.arcs(node)) {
            const double cost = graph.links()[arc.link].weight;
            tables[node].set_link(NeighbourId{arc.to}, {cost, cost});
        }
    }
    const BetweennessStage stage = converge_betweenness(graph, {}).at(0);
    for (const BetweennessStage::Round& round : stage.rounds) {
        std::vector<std::vector<centrality::PathMessage>> said;
        double error = 0;
        double norm = 0;
        for (Node node = 0; node < graph.node_count(); ++node) {
            said.push_back(tables[node].take_changes());
            error += std::pow(tables[node].betweenness() - stage.expected[node], 2);
            norm += std::pow(stage.expected[node], 2);
        }
        CHECK(round.error == doctest::Approx(std::sqrt(error / norm)));
        for (Node node = 0; node < graph.node_count(); ++node) {
            for (const graph::Arc arc : graph.arcs(node)) {
                for (const centrality::PathMessage& message : said[node]) {
                    tables[arc.to].receive(NeighbourId{node}, message);
                }
            }
        }
    }
}

TEST_CASE("betweenness in rounds does not depend on the number of threads") {
    const Graph graph = graph::barabasi_albert(80, 200, 1);
    const auto one = converge_betweenness(graph, {.delay = 2, .threads = 1}).at(0);
    const auto three = converge_betweenness(graph, {.delay = 2, .threads = 3}).at(0);
    CHECK(one.value == three.value);
    CHECK(one.exact_at == three.exact_at);
}

TEST_CASE("betweenness in rounds refuses what it cannot get right or hold") {
    const Graph lopsided = graph_of(3, {{0, 1, 1e-6}, {1, 2, 1e6}});
    CHECK_THROWS_AS(std::ignore = converge_betweenness(lopsided, {}), graph::InputError);
    CHECK_THROWS_AS(std::ignore = converge_betweenness(graph::ring(500), {.delay = 100}),
                    graph::InputError);
    CHECK_THROWS_AS(std::ignore = converge_betweenness(graph::ring(5), {.changed = graph::ring(6)}),
                    graph::InputError);
}

}  // namespace
}  // namespace sim
