// Traces with every kind of fault: wrong turns, loops, withdrawn routes, partitions and returns.
#pragma once

#include "graph/generate.hpp"
#include "offline/paths.hpp"
#include "primitives/random.hpp"
#include "trace/trace.hpp"

namespace trace {

/// Starts from shortest paths. Times are multiples of 1/4 s, and many events share one.
inline Trace random_trace(std::uint64_t seed) {
    constexpr Node nodes = 9;
    const graph::Graph graph = graph::random_connected(nodes, 12, seed);
    Trace trace{"test", "random", make_network("synthetic", graph, {.ipv4 = true})};
    offline::PathSearch search(graph, offline::Length::hops);
    for (Node destination = 0; destination < nodes; ++destination) {
        search.run(destination);
        for (Node node = 0; node < nodes; ++node) {
            for (const graph::Arc arc : graph.arcs(node)) {
                if (search.leads_to_root(node, arc)) {
                    trace.events.push_back(Event::route(0, node, destination, {arc.to, arc.link}));
                }
            }
        }
    }
    primitives::Random random(seed);
    const Failure failure{seed % 2 == 0 ? Failure::Kind::node : Failure::Kind::link,
                          random.below(nodes)};
    double time = 1;
    trace.events.push_back(Event::fail(time, failure));
    for (int step = 0; step < 80; ++step) {
        time += 0.25 * random.below(2);
        const Node node = random.below(nodes);
        const graph::Arc arc = graph.arcs(node)[random.below(graph.degree(node))];
        const std::vector<Hop> hops{{arc.to, arc.link}, {arc.to, arc.link}, {Hop::unreachable}, {}};
        const PrefixId prefix = random.below(nodes + 2);
        trace.events.push_back(step == 50
                                   ? Event::restore(time, failure)
                                   : Event::route(time, node, prefix, hops[random.below(4)]));
    }
    trace.events.push_back(Event::end(time + 1));
    return trace;
}

}  // namespace trace
