#include "trace/path_flow.hpp"

#include "offline/paths.hpp"

namespace trace {
namespace {

/// For each link of `living`, how many of the network's are up and as cheap.
std::vector<double> multiplicities(const Network& network, const Forwarding& forwarding,
                                   const graph::Graph& living) {
    std::vector<double> counts(living.link_count());
    for (LinkId id = 0; id < network.links.size(); ++id) {
        const Link& link = network.links[id];
        for (const Node a : link.nodes) {
            for (const Node b : link.nodes) {
                const auto merged = a < b ? living.link_between(a, b) : std::nullopt;
                if (merged && forwarding.link_up(id) &&
                    living.links()[*merged].weight == link.cost) {
                    ++counts[*merged];
                }
            }
        }
    }
    return counts;
}

}  // namespace

std::vector<double> path_flow(const Network& network, const Forwarding& forwarding,
                              const graph::Graph& living, std::span<const double> sent,
                              const std::vector<bool>& carries) {
    const std::vector<double> parallel = multiplicities(network, forwarding, living);
    const auto representative = representative_prefixes(network);
    offline::PathSearch search(living, offline::Length::weights);
    std::vector<double> flow(living.node_count());
    for (Node target = 0; target < living.node_count(); ++target) {
        if (!representative[target]) {
            continue;
        }
        search.run(target);
        const auto next_hops = offline::next_hops(living, search);
        const std::span others = std::span(search.order()).subspan(1);
        std::vector<double> paths(living.node_count(), 1);
        for (const Node node : others) {
            if (carries[node]) {
                paths[node] = 0;
                for (const graph::Arc arc : next_hops[node]) {
                    paths[node] += parallel[arc.link] * paths[arc.to];
                }
            }
        }
        std::vector<double> handed(living.node_count());
        for (auto node = others.rbegin(); node != others.rend(); ++node) {
            flow[*node] += handed[*node];
            const double each = carries[*node] ? (handed[*node] + sent[*node]) / paths[*node] : 0;
            for (const graph::Arc arc : next_hops[*node]) {
                handed[arc.to] += each * parallel[arc.link] * paths[arc.to];
            }
        }
    }
    return flow;
}

}  // namespace trace
