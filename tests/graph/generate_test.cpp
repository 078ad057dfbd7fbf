#include "graph/generate.hpp"

#include <doctest/doctest.h>

#include <algorithm>

#include "edge_text.hpp"
#include "graph/files.hpp"
#include "graph/read.hpp"
#include "offline/structure.hpp"

namespace {

TEST_CASE("the embedded network is the generator's mesh") {
    CHECK(graph::open_topology("mesh30", {""}).graph.links() == graph::mesh(30, 1).links());
}

TEST_CASE("the classic models have their size, and differ in hubs and in triangles") {
    const auto largest_degree = [](const graph::Graph& network) {
        std::uint32_t largest = 0;
        for (graph::Node node = 0; node < network.node_count(); ++node) {
            largest = std::max(largest, network.degree(node));
        }
        return largest;
    };
    const auto triangles = [](const graph::Graph& network) {
        std::size_t count = 0;
        for (const graph::Link& link : network.links()) {
            for (const graph::Arc arc : network.arcs(link.a)) {
                count += network.link_between(arc.to, link.b) ? 1 : 0;
            }
        }
        return count / 3;
    };
    const auto even = graph::erdos_renyi(1000, 4000, 1);
    const auto hubs = graph::barabasi_albert(1000, 4000, 1);
    const auto near = graph::waxman(1000, 4000, 1);
    const auto caves = graph::caveman(1000, 4000, 1);
    for (const graph::Graph* network : {&even, &hubs, &near, &caves}) {
        CHECK(network->link_count() == doctest::Approx(4000).epsilon(0.01));
    }
    CHECK(offline::components(hubs).count == 1);
    CHECK(largest_degree(hubs) > 3 * largest_degree(even));
    CHECK(triangles(near) > triangles(even));
    CHECK(triangles(caves) > 20 * triangles(even));
    for (const auto model : {graph::erdos_renyi, graph::barabasi_albert, graph::waxman}) {
        CHECK(model(6, 100, 1).link_count() == 15);
    }
}

TEST_CASE("generated networks have the shape that they promise") {
    for (std::uint32_t seed = 0; seed < 40; ++seed) {
        const graph::Node nodes = 8 + seed;
        const graph::Graph random = graph::random_connected(nodes, nodes + seed, seed);
        CHECK(offline::components(random).count == 1);
        CHECK(random.link_count() == nodes + seed);

        const graph::Graph mesh = graph::mesh(nodes, seed);
        const std::vector<bool> core = offline::two_core(mesh);
        CHECK(offline::components(mesh).count == 1);
        CHECK(offline::leaves(mesh).size() == nodes / 4);
        CHECK(std::count(core.begin(), core.end(), false) == nodes / 4);
    }
    CHECK(graph::random_connected(5, 1000, 1).link_count() == 10);
    CHECK(to_edge_list(graph::ring(3)) == "0 1 1\n0 2 1\n1 2 1\n");
    CHECK_THROWS_AS((void)graph::ring(2), graph::InputError);
}

}  // namespace
