#include "offline/diameter.hpp"

#include <doctest/doctest.h>

#include <algorithm>

#include "graph/generate.hpp"
#include "graph/read.hpp"

namespace {

using graph::Graph;
using graph::Node;
using offline::DiameterMethod;
using offline::Length;

double by_every_search(const Graph& graph, Length length) {
    offline::PathSearch search(graph, length);
    double longest = 0;
    for (Node root = 0; root < graph.node_count(); ++root) {
        search.run(root);
        longest = std::max(longest, search.distance(search.order().back()));
    }
    return longest;
}

std::vector<Graph> networks(std::uint32_t seed) {
    const Node nodes = 8 + 23 * seed;
    const graph::LinkId links = nodes * (1 + seed % 7) / 2;
    return {graph::ring(nodes),
            graph::grid(nodes, 1 + seed),
            graph::mesh(nodes, seed),
            graph::random_connected(nodes, links, seed),
            graph::barabasi_albert(nodes, links, seed),
            graph::erdos_renyi(nodes, links, seed),
            graph::waxman(nodes, links, seed),
            graph::geometric(nodes, links, seed),
            graph::caveman(nodes, links, seed),
            graph::newman_watts_strogatz(nodes, 2, nodes + seed, seed)};
}

/// Returns the lower bound.
double check_bounds(const Graph& graph, const offline::DiameterOptions& options, double truth) {
    const offline::Diameter found = offline::bound_diameter(graph, options);
    offline::PathSearch search(graph, options.length);
    search.run(found.from);
    CHECK(search.distance(found.to) == found.at_least);
    CHECK(found.at_least <= truth);
    CHECK(found.at_most >= truth * (1 - 1e-12));
    return found.at_least;
}

TEST_CASE("every method's bounds hold the diameter, and its ends are that far apart") {
    for (std::uint32_t seed = 0; seed < 16; ++seed) {
        for (const Graph& graph : networks(seed)) {
            for (const Length length : {Length::hops, Length::weights}) {
                CAPTURE(seed);
                const double truth = by_every_search(graph, length);
                const double one = check_bounds(graph, {DiameterMethod::phase_one, length}, truth);
                CHECK(check_bounds(graph, {DiameterMethod::phase_two, length}, truth) >= one);
                CHECK(check_bounds(graph, {DiameterMethod::exact, length}, truth) ==
                      doctest::Approx(truth).epsilon(1e-12));
                CHECK(offline::bound_diameter(graph, {DiameterMethod::exact, length}).exact());
                check_bounds(graph, {DiameterMethod::exact, length, 1 + seed}, truth);
                check_bounds(graph, {DiameterMethod::phase_two, length, 1 + seed}, truth);
            }
        }
    }
}

TEST_CASE("phase II finds the leaves that phase I passes by") {
    // On a ring of eight, the hub's leaves and node 4 are each other's farthest. x and y are
    // crosswise.
    const Graph graph = graph::parse_topology(
                            "0 1\n1 2\n2 3\n3 4\n4 5\n5 6\n6 7\n7 0\n0 a\n0 b\n2 x\n6 y\n", "ring")
                            .graph;
    CHECK(offline::bound_diameter(graph, {DiameterMethod::phase_one}).at_least == 5);
    CHECK(offline::bound_diameter(graph, {DiameterMethod::phase_two}).at_least == 6);
}

TEST_CASE("a limit on searches is kept and reported") {
    for (const auto method : {DiameterMethod::phase_one, DiameterMethod::exact}) {
        const auto found = offline::bound_diameter(graph::erdos_renyi(2000, 30000, 1),
                                                   {method, Length::hops, 100});
        CHECK(found.searches == 100);
        CHECK(found.cut_short);
        CHECK_FALSE(found.exact());
    }
}

TEST_CASE("a tree or a grid takes a few searches, and a graph without links none") {
    CHECK(offline::bound_diameter(graph::barabasi_albert(20000, 0, 1), {}).searches <= 6);
    CHECK(offline::bound_diameter(graph::grid(10000, 100), {}).searches <= 12);
    CHECK(offline::bound_diameter(Graph({"a", "b"}, {}), {}).searches == 0);
    CHECK(offline::diameter(Graph()) == 0);
}

}  // namespace
