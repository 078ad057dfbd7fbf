// The protocols of Maccari et al. in rounds, against their definitions worked out path by path.
#include "sim/rounds.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "graph/generate.hpp"
#include "primitives/random.hpp"

namespace sim {
namespace {

using graph::Arc;
using graph::Graph;
using graph::Node;

/// With weights of 1 to `heaviest`, so that many paths tie exactly.
Graph sample(std::uint64_t seed, std::uint32_t heaviest) {
    primitives::Random random(seed);
    const Node nodes = 6 + random.below(18);
    const Graph shape = seed % 5 == 0
                            ? graph::erdos_renyi(nodes, nodes, seed)
                            : graph::random_connected(nodes, nodes + random.below(20), seed);
    std::vector<graph::Link> links = shape.links();
    for (graph::Link& link : links) {
        link.weight = 1 + random.below(heaviest);
    }
    return {shape.names(), links};
}

class Oracle {
public:
    Oracle(const Graph& graph, const RoundsOptions& options)
        : graph_(graph),
          options_(options),
          distance_(graph.node_count(), std::vector<double>(graph.node_count(), INFINITY)),
          load_(graph.node_count()) {
        const Node nodes = graph.node_count();
        for (const graph::Link& link : graph.links()) {
            distance_[link.a][link.b] = distance_[link.b][link.a] = link.weight;
        }
        for (Node by = 0; by < nodes; ++by) {
            distance_[by][by] = 0;
            for (auto& row : distance_) {
                for (Node to = 0; to < nodes; ++to) {
                    row[to] = std::min(row[to], row[by] + distance_[by][to]);
                }
            }
        }
        for (Node source = 0; source < nodes; ++source) {
            for (Node destination = 0; destination < nodes; ++destination) {
                if (options.upgraded[source] && std::isfinite(distance_[source][destination])) {
                    send(source, destination, options.sent[source]);
                }
            }
        }
    }

    /// Eq. 4.
    [[nodiscard]] double load(Node node) const { return options_.upgraded[node] ? load_[node] : 0; }

    [[nodiscard]] double diameter() const {
        double longest = 0;
        for (const auto& row : distance_) {
            for (const double length : row) {
                longest = std::isfinite(length) ? std::max(longest, length) : longest;
            }
        }
        return longest;
    }

private:
    void send(Node node, Node destination, double amount) {
        std::vector<Node> hops;
        for (const Arc arc : graph_.arcs(node)) {
            if (graph_.links()[arc.link].weight + distance_[arc.to][destination] ==
                distance_[node][destination]) {
                hops.push_back(arc.to);
            }
        }
        std::ranges::sort(
            hops, {}, [&](Node hop) { return tie_rank(options_.seed, node, destination, hop); });
        if (!options_.upgraded[node] && !hops.empty()) {
            hops.resize(1);
        }
        for (const Node hop : hops) {
            const double share = amount / static_cast<double>(hops.size());
            load_[hop] += hop == destination ? 0 : share;
            send(hop, destination, share);
        }
    }

    const Graph& graph_;
    const RoundsOptions& options_;
    std::vector<std::vector<double>> distance_;
    std::vector<double> load_;
};

RoundsOptions options_for(const Graph& graph, std::uint64_t seed, bool relay) {
    primitives::Random random(~seed);
    RoundsOptions options{
        .relay = relay, .jitter = seed % 3 == 0 ? 0 : 0.1, .seed = seed, .threads = 1};
    const std::uint32_t coverage = relay ? 10 + random.below(91) : 100;
    for (Node node = 0; node < graph.node_count(); ++node) {
        options.upgraded.push_back(random.below(100) < coverage);
        options.sent.push_back(seed % 2 == 0 ? 1 : random.below(5));
    }
    return options;
}

TEST_CASE("with and without relaying legacy routers, loads are those of Corollary 2") {
    for (std::uint64_t seed = 1; seed <= 120; ++seed) {
        CAPTURE(seed);
        const Graph graph = sample(seed, 1 + seed % 3);
        const RoundsOptions options = options_for(graph, seed, seed % 4 != 0);
        const Convergence result = converge_in_rounds(graph, options);
        const Oracle oracle(graph, options);
        for (Node node = 0; node < graph.node_count(); ++node) {
            CHECK(result.load[node] == doctest::Approx(oracle.load(node)).epsilon(1e-12));
            CHECK(result.expected[node] == doctest::Approx(oracle.load(node)).epsilon(1e-12));
        }
    }
}

TEST_CASE("Algorithm 1 converges within the bounds of Maccari et al.") {
    for (std::uint64_t seed = 1; seed <= 60; ++seed) {
        CAPTURE(seed);
        const Graph graph = sample(seed, 1);
        const RoundsOptions options = options_for(graph, seed, false);
        const Convergence result = converge_in_rounds(graph, options);
        const double diameter = Oracle(graph, options).diameter();
        const auto round = [](const auto& times) { return std::floor(std::ranges::max(times)); };
        CHECK(round(result.routes_at) <= diameter);
        // The proof starts from settled routes. With jitter a longer path can be heard of first,
        // and taking back what was sent along it costs one hop more.
        const double hops = options.jitter == 0 ? diameter - 1 : diameter;
        CHECK(round(result.own_at) <= round(result.routes_at) + hops);
        CHECK(round(result.all_at) <= round(result.own_at) + diameter);
    }
}

TEST_CASE("without jitter, news on a line moves one hop in a round") {
    const Graph line({"a", "b", "c", "d"}, {{0, 1}, {1, 2}, {2, 3}});
    const Convergence result = converge_in_rounds(line, {.jitter = 0});
    CHECK(result.routes_at == std::vector<double>{3, 2, 2, 3});
    // a learns of d in round 3. Its unit reaches b in round 4, and c in round 5.
    CHECK(result.own_at == std::vector<double>{0, 5, 5, 0});
    CHECK(result.all_at == std::vector<double>{7, 6, 6, 7});
}

TEST_CASE("the number of threads changes nothing") {
    const Graph graph = graph::mesh(80, 1);
    RoundsOptions options = options_for(graph, 1, true);
    const Convergence alone = converge_in_rounds(graph, options);
    options.threads = 3;
    CHECK(converge_in_rounds(graph, options).load == alone.load);
}

}  // namespace
}  // namespace sim
