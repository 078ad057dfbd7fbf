#include "offline/load.hpp"

#include <algorithm>
#include <functional>
#include <thread>

#include "offline/paths.hpp"

namespace offline {
namespace {

using graph::Arc;
using graph::Graph;
using graph::Node;

/// Destinations are summed in blocks, and the blocks in order, so that rounding is the same for
/// any number of threads.
constexpr Node block_size = 32;

std::size_t arc_slot(const Graph& graph, graph::LinkId link, Node to) {
    return 2 * std::size_t{link} + (graph.links()[link].b == to ? 0 : 1);
}

/// Passes on what `node` has received, and its own traffic.
void forward(const Graph& graph, Node node, std::span<const Arc> next_hops,
             std::span<const double> sent, std::vector<double>& received, Loads& loads) {
    const double own = sent.empty() ? 1 : sent[node];
    const double share = (received[node] + own) / static_cast<double>(next_hops.size());
    for (const Arc arc : next_hops) {
        received[arc.to] += share;
        loads.arc[arc_slot(graph, arc.link, arc.to)] += share;
    }
}

Loads load_towards(const Graph& graph, Node first, Node last, std::span<const double> sent,
                   PathSearch& search) {
    Loads loads(graph);
    std::vector<double> received(graph.node_count());
    std::vector<Arc> next_hops;
    for (Node destination = first; destination < last; ++destination) {
        search.run(destination);
        for (std::size_t rank = search.order().size() - 1; rank > 0; --rank) {
            const Node node = search.order()[rank];
            next_hops.clear();
            for (const Arc arc : graph.arcs(node)) {
                if (search.leads_to_root(node, arc)) {
                    next_hops.push_back(arc);
                }
            }
            forward(graph, node, next_hops, sent, received, loads);
            loads.node[node] += received[node];
            received[node] = 0;
        }
        received[destination] = 0;
    }
    return loads;
}

void add(std::vector<double>& sum, const std::vector<double>& part) {
    std::ranges::transform(sum, part, sum.begin(), std::plus<>());
}

}  // namespace

Loads::Loads(const Graph& graph)
    : node(graph.node_count()), arc(2 * std::size_t{graph.link_count()}) {}

double Loads::entering(const Graph& graph, graph::LinkId link, Node to) const {
    return arc[arc_slot(graph, link, to)];
}

Loads load(const Graph& graph, int threads, std::span<const double> sent) {
    Loads total(graph);
    const Node nodes = graph.node_count();
    if (threads <= 0) {
        threads = static_cast<int>(std::thread::hardware_concurrency());
    }
    threads = std::clamp(threads, 1, static_cast<int>(nodes / block_size + 1));
#pragma omp parallel num_threads(threads)
    {
        PathSearch search(graph, Length::weights);
#pragma omp for ordered schedule(dynamic)
        for (Node first = 0; first < nodes; first += block_size) {
            const Loads part =
                load_towards(graph, first, std::min(nodes, first + block_size), sent, search);
#pragma omp ordered
            {
                add(total.node, part.node);
                add(total.arc, part.arc);
            }
        }
    }
    return total;
}

void add_routed_load(const Graph& graph, Node destination,
                     std::span<const std::vector<Arc>> next_hops, Loads& loads,
                     std::span<const double> sent) {
    const auto hops_of = [&](Node node) {
        return node == destination ? std::span<const Arc>() : next_hops[node];
    };
    std::vector<std::uint32_t> awaited(graph.node_count());
    for (Node node = 0; node < graph.node_count(); ++node) {
        for (const Arc arc : hops_of(node)) {
            ++awaited[arc.to];
        }
    }
    std::vector<Node> ready;
    for (Node node = 0; node < graph.node_count(); ++node) {
        if (awaited[node] == 0) {
            ready.push_back(node);
        }
    }
    std::vector<double> received(graph.node_count());
    while (!ready.empty()) {
        const Node node = ready.back();
        ready.pop_back();
        if (!hops_of(node).empty()) {
            forward(graph, node, hops_of(node), sent, received, loads);
        }
        for (const Arc arc : hops_of(node)) {
            if (--awaited[arc.to] == 0) {
                ready.push_back(arc.to);
            }
        }
    }
    received[destination] = 0;
    add(loads.node, received);
}

std::vector<double> normalized(std::vector<double> node_load) {
    if (const auto nodes = static_cast<double>(node_load.size()); nodes > 2) {
        for (double& value : node_load) {
            value /= (nodes - 1) * (nodes - 2);
        }
    }
    return node_load;
}

}  // namespace offline
