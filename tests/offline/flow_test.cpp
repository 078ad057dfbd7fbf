// Every method against the definitions, worked out pair by pair. centrality-tool/ asks igraph and
// networkx, and uses exact fractions.
#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "graph/generate.hpp"
#include "offline/e1c/e1c.hpp"
#include "offline/e1c/louvain.hpp"
#include "offline/flow/solve.hpp"
#include "offline/load.hpp"
#include "pair_by_pair.hpp"
#include "primitives/random.hpp"

namespace {

using graph::Graph;
using graph::Link;
using graph::Node;
using offline::flow::Lanes;
using offline::flow::Measure;
using offline::flow::Method;
using offline::flow::Query;
using offline::flow::Scores;
using offline::flow::solve;
using primitives::Random;
using Values = std::vector<double>;

/// The largest relative difference. A zero must be exact.
double error(const Values& found, const Values& expected) {
    REQUIRE(found.size() == expected.size());
    double worst = 0;
    for (std::size_t at = 0; at < found.size(); ++at) {
        if (found[at] != expected[at]) {
            const double off = std::abs(found[at] - expected[at]) / expected[at];
            worst = std::max(worst, std::isnan(off) ? 1 : off);
        }
    }
    return worst;
}

double reported(const Scores& scores, const std::string& name) {
    const auto found =
        std::ranges::find(scores.report, name, &std::pair<std::string, double>::first);
    return found == scores.report.end() ? 0 : found->second;
}

/// Grows a graph with small whole weights, so that many paths tie.
class Sketch {
public:
    Sketch(Node nodes, std::uint64_t seed) : random(seed), nodes_(nodes) {}

    void link(Node a, Node b) {
        const auto same = [&](const Link& old) {
            return (old.a == a && old.b == b) || (old.a == b && old.b == a);
        };
        if (a != b && std::ranges::none_of(links_, same)) {
            links_.push_back({a, b, 1.0 + random.below(3)});
        }
    }

    void chain(Node from, Node to, Node inner) {
        for (; inner > 0; --inner) {
            link(from, nodes_);
            from = nodes_++;
        }
        link(from, to);
    }

    void twin(Node elder, bool linked) {
        for (const Link old : std::vector(links_)) {
            if (old.a == elder || old.b == elder) {
                link(nodes_, old.a == elder ? old.b : old.a);
            }
        }
        link(linked ? elder : nodes_, nodes_);
        ++nodes_;
    }

    void leaf() {
        const Node parent = any();
        link(nodes_++, parent);
    }

    Node any() { return random.below(nodes_); }

    Graph undirected() const { return {std::vector<std::string>(nodes_), links_}; }

    Graph directed() {
        std::vector<Link> arcs;
        for (const Link& old : links_) {
            const std::uint32_t kind = random.below(4);
            if (kind != 0) {
                arcs.push_back(old);
            }
            if (kind != 1) {
                arcs.push_back({old.b, old.a, 1.0 + random.below(3)});
            }
        }
        return {std::vector<std::string>(nodes_), arcs, graph::Direction::directed};
    }

    Random random;

private:
    Node nodes_;
    std::vector<Link> links_;
};

/// A small core, perhaps in pieces, with rings, chains, twins and trees in varying measure.
Sketch foldable(std::uint64_t seed) {
    const Node core = 2 + seed % 9;
    Sketch sketch(core, seed);
    const std::uint32_t longest = seed % 2 == 0 ? 1 : 7;
    for (Node left = core + sketch.random.below(core); left > 0; --left) {
        const Node from = sketch.random.below(core);
        const Node to = sketch.random.below(core);
        sketch.chain(from, to, sketch.random.below(longest));
    }
    for (std::uint32_t left = sketch.random.below(8); left > 0; --left) {
        const Node node = sketch.any();
        if (const std::uint32_t kind = sketch.random.below(5); kind < 3) {
            sketch.twin(node, kind == 0);
        } else if (kind == 3) {
            sketch.chain(node, node, 2 + sketch.random.below(4));
        } else {
            sketch.leaf();
            sketch.leaf();
        }
    }
    return sketch;
}

/// Zeros, and factors that a difference would lose beside each other.
Values factors(Node nodes, Random& random) {
    Values values(random.below(2) == 0 ? 0 : nodes);
    for (double& value : values) {
        value = std::array{0.0, 0.0, 1.0, 0.3, 1e19}[random.below(5)];
    }
    return values;
}

/// Diamonds in a row, with 2^count paths from end to end.
Graph necklace(Node count, double weight) {
    std::vector<Link> links;
    for (Node at = 0; at < 3 * count; at += 3) {
        links.insert(
            links.end(),
            {{at, at + 1, weight}, {at, at + 2, weight}, {at + 1, at + 3}, {at + 2, at + 3}});
    }
    return {std::vector<std::string>(3 * count + 1), links};
}

TEST_CASE("every method and option equals the definition") {
    std::map<std::string, int> used;
    for (std::uint64_t seed = 1; seed <= 1200; ++seed) {
        CAPTURE(seed);
        Sketch sketch = foldable(seed);
        Random& random = sketch.random;
        const Graph graph = random.below(5) == 0 ? sketch.directed() : sketch.undirected();
        Query query{.measure = random.below(3) == 0 ? Measure::load : Measure::betweenness,
                    .weighted = random.below(3) == 0,
                    .links = random.below(2) == 0,
                    .endpoints = random.below(3) == 0,
                    .cutoff = random.below(6) == 0 ? random.below(7) : Query{}.cutoff,
                    .sources = factors(graph.node_count(), random),
                    .targets = factors(graph.node_count(), random)};
        const Scores expected = pair_by_pair(graph, query);
        for (const Method method : {Method::automatic, Method::brandes}) {
            for (const Lanes lanes : {Lanes::automatic, Lanes::portable, Lanes::off}) {
                query.method = method;
                query.lanes = lanes;
                const Scores found = solve(graph, query);
                REQUIRE(error(found.node, expected.node) < 1e-12);
                REQUIRE(error(found.arc, expected.arc) < 1e-12);
                for (const auto& [name, value] : found.report) {
                    used[name] += value > 0 ? 1 : 0;
                }
            }
        }
    }
    for (const std::string reduction :
         {"bridges", "twins", "nodes_in_chains", "searches_in_lanes"}) {
        CAPTURE(reduction);
        CHECK(used[reduction] > 300);
    }
}

TEST_CASE("load equals the plain version, with weights that rarely tie") {
    const Graph graph = graph::mesh(400, 3);
    const offline::Loads expected = offline::load(graph);
    const Scores found = solve(graph, {.measure = Measure::load, .weighted = true, .links = true});
    CHECK(error(found.node, expected.node) < 1e-12);
    CHECK(error(found.arc, expected.arc) < 1e-12);
}

TEST_CASE("lengths may span many orders of magnitude") {
    Random random(5);
    std::vector<Link> links = graph::random_connected(60, 90, 5).links();
    for (Link& link : links) {
        link.weight = std::ldexp(1, static_cast<int>(random.below(20)) - 10);
    }
    const Graph graph(std::vector<std::string>(60), links);
    for (const Method method : {Method::automatic, Method::brandes}) {
        const Query query{.method = method, .weighted = true, .links = true};
        CHECK(error(solve(graph, query).arc, pair_by_pair(graph, query).arc) < 1e-12);
    }
}

TEST_CASE("a ring longer than any chain has the closed form") {
    for (const Node nodes : {1001U, 1002U}) {
        const double each =
            nodes % 2 == 0 ? (nodes - 2.0) * (nodes - 2) / 4 : (nodes - 1.0) * (nodes - 3) / 4;
        const Scores scores = solve(graph::ring(nodes));
        CHECK(reported(scores, "joints") > 3);
        CHECK(error(scores.node, Values(nodes, each)) < 1e-12);
    }
}

TEST_CASE("2^1100 paths do not overflow") {
    constexpr Node count = 1100;
    Values expected;
    for (Node at = 0; at <= count; ++at) {
        // A waist carries all pairs across it, and half of each pair of sides next to it.
        const double before = 3 * at;
        const double after = 3 * (count - at);
        expected.push_back(2 * before * after + (at > 0 ? 1 : 0) + (at < count ? 1 : 0));
        expected.insert(expected.end(), at < count ? 2 : 0, (before + 1) * (after - 2));
    }
    const Graph graph = necklace(count, 1);
    for (const Method method : {Method::automatic, Method::brandes, Method::e1c}) {
        CHECK(error(solve(graph, {.method = method}).node, expected) < 1e-12);
    }

    // Closed to a ring it is one block, which the chains solve.
    std::vector<Link> links = necklace(count + 1000, 2).links();
    links.back().b = links[links.size() - 2].b = 0;
    const Graph ring(std::vector<std::string>(std::size_t{3} * (count + 1000)), links);
    Query query{.weighted = true, .sources = Values(ring.node_count())};
    query.sources[0] = query.sources[1] = 1;
    const Scores by_chains = solve(ring, query);
    CHECK(reported(by_chains, "nodes_in_chains") > 0);
    query.method = Method::brandes;
    CHECK(error(by_chains.node, solve(ring, query).node) < 1e-12);
}

TEST_CASE("lanes hand over a batch whose counts outgrow a double") {
    // Layers of 16 nodes, each linked to all of the next: 16^298 paths from the first to the last.
    constexpr Node width = 16;
    constexpr Node layers = 300;
    std::vector<Link> links;
    Values expected;
    Query query{.method = Method::brandes};
    for (Node node = 0; node < width * layers; ++node) {
        const Node layer = node / width;
        for (Node next = 0; next < width && layer + 1 < layers; ++next) {
            links.push_back({node, (layer + 1) * width + next});
        }
        query.sources.push_back(layer == 0 ? 1 : 0);
        expected.push_back(layer == 0 ? 0 : width * (layers - 1 - layer));
    }
    const Scores scores = solve(
        {std::vector<std::string>(expected.size()), links, graph::Direction::directed}, query);
    CHECK(reported(scores, "searches_in_lanes") == width);
    CHECK(error(scores.node, expected) < 1e-12);
}

TEST_CASE("e1c is exact for any clustering") {
    const offline::flow::Execution execution{.threads = 1};
    for (std::uint64_t seed = 1; seed <= 400; ++seed) {
        CAPTURE(seed);
        Sketch sketch = foldable(seed);
        const Graph graph = sketch.undirected();
        const Values expected = pair_by_pair(graph, {}).node;
        std::vector<std::uint32_t> labels = offline::e1c::louvain(graph);
        // From Louvain's own, through a few strays, to scattered pairs and no order at all.
        for (const std::uint32_t one_in : {1000U, 8U, 1U}) {
            for (std::uint32_t& label : labels) {
                label =
                    sketch.random.below(one_in) == 0 ? sketch.random.below(1 + seed % 30) : label;
            }
            offline::flow::Runner runner(execution, 0);
            REQUIRE(error(offline::e1c::betweenness(graph, labels, runner), expected) < 1e-12);
        }
    }
}

TEST_CASE("e1c is exact when a cluster has too many external nodes to list") {
    const Graph graph = graph::ring(120);
    std::vector<std::uint32_t> labels(120);
    labels[0] = labels[60] = 1;
    const offline::flow::Execution execution;
    offline::flow::Runner runner(execution, 0);
    CHECK(error(offline::e1c::betweenness(graph, labels, runner), Values(120, 59 * 59)) < 1e-12);
}

TEST_CASE("Louvain finds cliques on a ring, and each has three classes") {
    Sketch sketch(48, 1);
    for (Node node = 0; node < 48; ++node) {
        for (Node other = node / 8 * 8; other < node; ++other) {
            sketch.link(node, other);
        }
        sketch.link(node, node % 8 == 7 ? (node + 1) % 48 : node);
    }
    const Scores scores = solve(sketch.undirected(), {.method = Method::e1c});
    CHECK(reported(scores, "clusters") == 6);
    CHECK(reported(scores, "border_nodes") == 12);
    CHECK(reported(scores, "external_nodes") == 0);
    CHECK(reported(scores, "pivots") == 18);
}

TEST_CASE("threads do not change a bit") {
    const Graph graph = graph::random_connected(1200, 1700, 2);
    for (const Query& query : {Query{}, Query{.weighted = true, .links = true},
                               Query{.measure = Measure::load}, Query{.method = Method::e1c}}) {
        const Scores one = solve(graph, query, {.threads = 1});
        const Scores five = solve(graph, query, {.threads = 5});
        CHECK(one.node == five.node);
        CHECK(one.arc == five.arc);
    }
}

TEST_CASE("estimates are unbiased, and their standard errors tell their spread") {
    const Graph graph = graph::random_connected(40, 70, 4);
    for (const Measure measure : {Measure::betweenness, Measure::load}) {
        for (const Lanes lanes : {Lanes::automatic, Lanes::off}) {
            Query query{.measure = measure, .lanes = lanes, .links = true};
            const Scores exact = solve(graph, query);
            const auto node = std::ranges::max_element(exact.node) - exact.node.begin();
            const Values truth{exact.node[node], exact.arc[0], exact.arc[0] + exact.arc[1]};
            constexpr int trials = 1500;
            Values mean(3);
            Values spread(3);
            Values claimed(3);
            query.sample = 16;
            for (query.seed = 1; query.seed <= trials; ++query.seed) {
                const Scores guess = solve(graph, query);
                const Values value{guess.node[node], guess.arc[0], guess.arc[0] + guess.arc[1]};
                const Values off{guess.node_error[node], guess.arc_error[0], guess.link_error[0]};
                for (std::size_t at = 0; at < 3; ++at) {
                    mean[at] += value[at] / trials;
                    spread[at] += std::pow(value[at] - truth[at], 2);
                    claimed[at] += std::pow(off[at], 2);
                }
            }
            CHECK(error(mean, truth) < 0.05);
            CHECK(error(claimed, spread) < 0.12);
        }
    }
}

TEST_CASE("a length of zero and factors that do not fit are refused") {
    const Graph graph({"a", "b"}, {{0, 1, 0}});
    CHECK_THROWS_AS((void)solve(graph, {.weighted = true}), std::invalid_argument);
    CHECK_THROWS_AS((void)solve(graph, {.sources = {1}}), std::invalid_argument);
    CHECK_THROWS_AS((void)solve(graph, {.targets = {1, -1}}), std::invalid_argument);
}

TEST_CASE("graphs without links have nothing to carry") {
    for (const Node nodes : {0U, 1U, 3U}) {
        for (const Method method : {Method::automatic, Method::brandes, Method::e1c}) {
            CHECK(solve({std::vector<std::string>(nodes), {}}, {.method = method}).node ==
                  Values(nodes));
        }
    }
}

}  // namespace
