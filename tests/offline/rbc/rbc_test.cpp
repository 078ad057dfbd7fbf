#include <doctest/doctest.h>

#include <bit>
#include <cmath>
#include <optional>

#include "cases.hpp"
#include "graph/files.hpp"
#include "graph/generate.hpp"
#include "graph/read.hpp"
#include "offline/rbc/betweenness.hpp"
#include "offline/rbc/impact.hpp"
#include "offline/rbc/placement.hpp"
#include "offline/rbc/precomputed.hpp"
#include "offline/structure.hpp"

namespace {

namespace rbc = offline::rbc;
using namespace enumeration;
using Monitors = std::vector<Monitor>;

constexpr auto both_ends = {EndPoints::counted, EndPoints::left_out};
constexpr double plenty = 1e9;

doctest::Approx about(double value) {
    return doctest::Approx(value).epsilon(1e-10);
}

Monitors all_of(const Graph& graph, std::initializer_list<Monitor::Kind> kinds) {
    Monitors all;
    for (const Monitor::Kind kind : kinds) {
        const std::uint32_t count = kind == Monitor::Kind::node   ? graph.node_count()
                                    : kind == Monitor::Kind::link ? graph.link_count()
                                                                  : 2 * graph.link_count();
        for (std::uint32_t index = 0; index < count; ++index) {
            all.push_back({kind, index});
        }
    }
    return all;
}

Monitors everywhere(const Graph& graph) {
    return all_of(graph, {Monitor::Kind::node, Monitor::Kind::link, Monitor::Kind::arc});
}

/// The scheme's own algorithms, and the source-dependent ones.
std::vector<rbc::RoutedTraffic> both_ways(const Case& c) {
    return {c.routed(), {*c.graph, rbc::pair_by_pair(c.scheme), c.traffic}};
}

std::optional<rbc::Precomputed> precompute(const Case& c, const Monitors& places) {
    if (c.scheme.source_dependent) {
        return std::nullopt;
    }
    return rbc::Precomputed(c.routed(), places, plenty);
}

rbc::RoutedTraffic uniform(const Graph& graph, rbc::Split split, int threads = 1) {
    return {graph, rbc::shortest_paths(graph, split), rbc::Traffic::uniform(graph.node_count()),
            threads};
}

/// For each number of candidates, the most that so many see beside the existing monitors.
std::vector<double> optima(const Case& c, const rbc::PlacementOptions& options, std::size_t most) {
    std::vector<double> best(most + 1);
    for (unsigned chosen = 0; chosen < 1U << options.candidates.size(); ++chosen) {
        if (const std::size_t size = std::popcount(chosen); size <= most) {
            Monitors set = options.existing;
            for (std::size_t at = 0; at < options.candidates.size(); ++at) {
                if ((chosen >> at & 1U) != 0) {
                    set.push_back(options.candidates[at]);
                }
            }
            best[size] = std::max(best[size], set_value(*c.graph, c.routes, set, options.ends));
        }
    }
    return best;
}

rbc::Impact impact_by_definition(const Case& c, const Monitor& place) {
    const Graph& graph = *c.graph;
    std::vector<graph::Link> rest;
    for (graph::LinkId id = 0; id < graph.link_count(); ++id) {
        const graph::Link link = graph.links()[id];
        if (place.kind == Monitor::Kind::link ? id != place.index
                                              : link.a != place.index && link.b != place.index) {
            rest.push_back(link);
        }
    }
    const auto component = offline::components({graph.names(), rest}).of;
    rbc::Impact impact;
    for (const auto& [path, volume] : c.routes) {
        if (moment(graph, path, place, EndPoints::left_out) >= 0) {
            (component[path[0]] == component[path.back()] ? impact.rerouted : impact.cut_off) +=
                volume;
        } else if (moment(graph, path, place, EndPoints::counted) >= 0) {
            impact.own += volume;
        }
    }
    return impact;
}

double least_cut(const Graph& graph, Node source, Node target) {
    double least = plenty;
    for (unsigned side = 0; side < 1U << graph.node_count(); ++side) {
        double cut = 0;
        for (const graph::Link& link : graph.links()) {
            cut += ((side >> link.a ^ side >> link.b) & 1U) * link.weight;
        }
        least = (side >> source & ~(side >> target) & 1U) != 0 ? std::min(least, cut) : least;
    }
    return least;
}

}  // namespace

TEST_CASE("single nodes, links and arcs equal the enumeration of routes") {
    for_each_case(20, [](Case& c) {
        for (const rbc::RoutedTraffic& routed : both_ways(c)) {
            for (const EndPoints ends : both_ends) {
                const rbc::Coverage found = rbc::coverage(routed, {}, ends);
                for (const Monitor& place : everywhere(*c.graph)) {
                    CHECK(found.unseen.at(place) ==
                          about(set_value(*c.graph, c.routes, {&place, 1}, ends)));
                }
                CHECK(found.sent == about(set_value(*c.graph, c.routes, everywhere(*c.graph),
                                                    EndPoints::counted)));
            }
        }
    });
}

TEST_CASE("sets of nodes, links and both equal the enumeration, by every algorithm") {
    for_each_case(20, [](Case& c) {
        const auto tables = precompute(c, everywhere(*c.graph));
        for (int size = 1; size <= 7; ++size) {
            Monitors set;
            std::generate_n(std::back_inserter(set), size, [&] { return c.any_monitor(); });
            for (const EndPoints ends : both_ends) {
                const auto expected = about(set_value(*c.graph, c.routes, set, ends));
                for (const rbc::RoutedTraffic& routed : both_ways(c)) {
                    CHECK(rbc::set_betweenness(routed, set, ends) == expected);
                    CHECK(rbc::coverage(routed, set, ends).seen == expected);
                }
                if (const auto few = precompute(c, set); few && tables) {
                    CHECK(tables->set(set, ends) == expected);
                    CHECK(few->set(set, ends) == expected);
                }
            }
        }
    });
}

TEST_CASE("sequences equal the enumeration, by every algorithm") {
    int long_and_used = 0;
    for_each_case(20, [&](Case& c) {
        const auto tables = precompute(c, everywhere(*c.graph));
        for (int round = 0; round < 20; ++round) {
            Monitors sequence = c.along_a_route();
            if (round % 4 == 0) {
                sequence.push_back(c.any_monitor());
                c.random.shuffle(sequence);
            }
            for (const EndPoints ends : both_ends) {
                const double expected =
                    sequence_value(*c.graph, c.routes, rbc::without_repeats(sequence), ends);
                long_and_used += expected > 0 && sequence.size() >= 3 ? 1 : 0;
                for (const rbc::RoutedTraffic& routed : both_ways(c)) {
                    CHECK(rbc::sequence_betweenness(routed, sequence, ends) == about(expected));
                }
                if (tables) {
                    CHECK(tables->sequence(sequence, ends) == about(expected));
                }
            }
        }
    });
    CHECK(long_and_used > 200);
}

TEST_CASE("survival past a monitor counts once, in whatever order monitors are added") {
    const Graph path = graph::parse_topology("0 1\n1 2\n2 3\n3 4\n", "path").graph;
    const rbc::RoutedTraffic routed(path, rbc::shortest_paths(path, rbc::Split::path),
                                    rbc::Traffic::listed({{0, 4, 1}}));
    const Monitors set{{Monitor::Kind::node, 2, 0.5},
                       {Monitor::Kind::node, 1, 0.5},
                       {Monitor::Kind::node, 3, 0.5}};
    const rbc::Precomputed tables(routed, set, plenty);
    CHECK(tables.set(set, EndPoints::counted) == 0.875);
    CHECK(tables.sequence(Monitors{set[1], set[0], set[0], set[2]}, EndPoints::counted) == 0.125);
    CHECK(tables.sequence(Monitors{set[1], set[0], set[1]}, EndPoints::counted) == 0);
    CHECK_THROWS_AS(
        std::ignore = tables.set(Monitors{{Monitor::Kind::node, 0}}, EndPoints::counted),
        std::out_of_range);
}

TEST_CASE("precomputing refuses what will not fit, and what depends on the source") {
    const Graph ring = graph::ring(5000);
    const Monitors nodes = all_of(ring, {Monitor::Kind::node});
    CHECK_THROWS_WITH_AS(rbc::Precomputed(uniform(ring, rbc::Split::path), nodes, 1U << 30U),
                         doctest::Contains("takes 954056 MiB, and 1024 MiB may be used"),
                         graph::InputError);
    CHECK_THROWS_WITH_AS(
        rbc::Precomputed({ring, rbc::maximum_flow(ring), rbc::Traffic::uniform(5000)}, {}, plenty),
        doctest::Contains("depend on the source"), graph::InputError);
}

TEST_CASE("threads, kept routes and batches of targets change no result") {
    const Graph mesh = graph::random_connected(300, 450, 1);
    const Monitors set{{Monitor::Kind::node, 200, 0.5},
                       {Monitor::Kind::link, 3, 0.9},
                       {Monitor::Kind::node, 1},
                       {Monitor::Kind::node, 299}};
    const rbc::Coverage plain =
        rbc::coverage(uniform(mesh, rbc::Split::path), set, EndPoints::left_out);
    rbc::RoutedTraffic routed = uniform(mesh, rbc::Split::path, 3);
    for (const std::size_t bytes : {0, 100'000, 100'000'000}) {
        routed.keep_routes(bytes);
        const rbc::Coverage again = rbc::coverage(routed, set, EndPoints::left_out);
        CHECK(again.seen == plain.seen);
        CHECK(again.unseen.arc == plain.unseen.arc);
    }
    CHECK(rbc::Precomputed(routed, set, plenty).set(set, EndPoints::left_out) == about(plain.seen));
}

TEST_CASE("more shortest paths than a double can count still split evenly") {
    constexpr Node diamonds = 1100;
    std::string text;
    for (Node at = 0; at < 3 * diamonds; at += 3) {
        for (const Node side : {at + 1, at + 2}) {
            for (const Node end : {at, at + 3}) {
                text += std::to_string(side) + ' ' + std::to_string(end) + '\n';
            }
        }
    }
    const Graph chain = graph::parse_topology(text, "chain").graph;
    const rbc::RoutedTraffic routed(chain, rbc::shortest_paths(chain, rbc::Split::path),
                                    rbc::Traffic::listed({{0, 3 * diamonds, 1}}));
    const std::vector<double> values = rbc::coverage(routed, {}, EndPoints::counted).unseen.node;
    for (Node node = 0; node < values.size(); ++node) {
        REQUIRE(values[node] == (node % 3 == 0 ? 1 : 0.5));
    }
}

TEST_CASE("a pair's packets, scaled to its least cut, just fit the capacities") {
    for (std::uint64_t seed = 1; seed <= 12; ++seed) {
        const Graph graph = graph::random_connected(8, 8 + seed, seed);
        for (Node source = 1; source < graph.node_count(); ++source) {
            const double cut = least_cut(graph, source, 0);
            const rbc::Places carried = rbc::coverage({graph, rbc::maximum_flow(graph),
                                                       rbc::Traffic::listed({{source, 0, cut}})},
                                                      {}, EndPoints::counted)
                                            .unseen;
            CHECK(carried.node[0] == about(cut));
            for (graph::LinkId link = 0; link < graph.link_count(); ++link) {
                CHECK(carried.at({Monitor::Kind::link, link}) <= about(graph.links()[link].weight));
            }
        }
    }
}

TEST_CASE("greedy picks are the best additions, and never fall below the guarantee") {
    int short_of_the_optimum = 0;
    for_each_case(24, [&](Case& c) {
        rbc::PlacementOptions options{
            .candidates = all_of(
                *c.graph, {c.random.below(3) == 0 ? Monitor::Kind::link : Monitor::Kind::node}),
            .ends = c.random.below(2) == 0 ? EndPoints::counted : EndPoints::left_out,
            .count = 3};
        c.random.shuffle(options.candidates);
        options.candidates.resize(std::min<std::size_t>(options.candidates.size(), 8));
        const bool sampled = c.random.below(2) == 0;
        for (Monitor& candidate : options.candidates) {
            candidate.rate = sampled ? 0.5 + c.random.fraction() / 2 : 1;
        }
        if (c.random.below(2) == 0) {
            options.existing.push_back(options.candidates.back());
            options.candidates.pop_back();
        }
        const rbc::Placement placement = rbc::place_monitors(c.routed(), options);
        const std::vector<double> best = optima(c, options, options.count);
        CHECK(placement.seen_before == about(best[0]));

        Monitors chosen = options.existing;
        for (std::size_t count = 1; count <= placement.picks.size(); ++count) {
            const rbc::Placement::Pick& pick = placement.picks[count - 1];
            const std::vector<double> next =
                optima(c, {chosen, options.candidates, options.ends}, 1);
            CHECK(pick.seen == about(next[1]));
            CHECK(pick.added == about(next[1] - next[0]));
            chosen.push_back(pick.monitor);
            CHECK(pick.seen == about(set_value(*c.graph, c.routes, chosen, options.ends)));

            const double guarantee = rbc::greedy_guarantee(count);
            CHECK(pick.seen - best[0] >= about(guarantee * (best[count] - best[0])));
            CHECK(pick.ceiling >= about(best[count]));
            CHECK(pick.seen - best[0] >= about(guarantee * (pick.ceiling - best[0])));
            short_of_the_optimum += pick.seen < best[count] - 1e-6 ? 1 : 0;
        }
        if (placement.picks.size() < options.count) {
            CHECK(placement.seen() == about(std::ranges::max(best)));
        }
    });
    CHECK(short_of_the_optimum > 0);
    CHECK(rbc::greedy_guarantee(2) == 0.75);
}

TEST_CASE("picking stops at the coverage asked for, and knows how few could reach it") {
    for_each_case(10, [](Case& c) {
        const rbc::PlacementOptions options{.candidates = all_of(*c.graph, {Monitor::Kind::node}),
                                            .coverage = 0.9};
        const rbc::Placement placement = rbc::place_monitors(c.routed(), options);
        const double wanted = 0.9 * placement.sent;
        CHECK(placement.seen() >= wanted);
        CHECK(placement.seen() - placement.picks.back().added < wanted);
        CHECK(optima(c, options, placement.fewest_for(0.9) - 1).back() < wanted);
    });
}

TEST_CASE("a failure cuts off the routes whose ends it parts, and reroutes the others") {
    for_each_case(20, [](Case& c) {
        const rbc::Impacts impacts = rbc::failure_impacts(c.routed());
        for (const Monitor& place : all_of(*c.graph, {Monitor::Kind::node, Monitor::Kind::link})) {
            const rbc::Impact expected = impact_by_definition(c, place);
            const rbc::Impact found =
                (place.kind == Monitor::Kind::node ? impacts.node : impacts.link)[place.index];
            CHECK(found.cut_off == about(expected.cut_off));
            CHECK(found.rerouted == about(expected.rerouted));
            CHECK(found.own == about(expected.own));
        }
    });
}
