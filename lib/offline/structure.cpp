#include "offline/structure.hpp"

#include <algorithm>
#include <numeric>

namespace offline {
namespace {

using graph::Arc;
using graph::Graph;
using graph::Node;

constexpr std::uint32_t unseen = 0xffffffff;

}  // namespace

Components components(const Graph& graph) {
    // Union-find in which a node's parent is never after it, so one pass can then number the roots.
    Components result{.of = std::vector<std::uint32_t>(graph.node_count())};
    std::vector<std::uint32_t>& parent = result.of;
    std::iota(parent.begin(), parent.end(), 0);
    const auto root = [&](Node node) {
        while (parent[node] != parent[parent[node]]) {
            parent[node] = parent[parent[node]];
            node = parent[node];
        }
        return parent[node];
    };
    for (const graph::Link& link : graph.links()) {
        const Node a = root(link.a);
        const Node b = root(link.b);
        if (a != b) {
            parent[std::max(a, b)] = std::min(a, b);
        }
    }
    for (Node node = 0; node < graph.node_count(); ++node) {
        result.of[node] = parent[node] == node ? result.count++ : result.of[parent[node]];
    }
    return result;
}

Cuts cuts(const Graph& graph) {
    // Depth-first search with low points, on a stack of its own: long chains would overflow ours.
    struct Frame {
        Arc entry;
        std::uint32_t next_arc = 0;
    };
    Cuts result{std::vector<bool>(graph.node_count()), std::vector<bool>(graph.link_count())};
    std::vector<std::uint32_t> depth(graph.node_count(), unseen);
    std::vector<std::uint32_t> low(graph.node_count());
    std::vector<Frame> stack;
    const auto enter = [&](Arc arc) {
        depth[arc.to] = low[arc.to] = static_cast<std::uint32_t>(stack.size());
        stack.push_back({arc});
    };
    for (Node root = 0; root < graph.node_count(); ++root) {
        if (depth[root] != unseen) {
            continue;
        }
        std::uint32_t root_children = 0;
        for (enter({root, unseen}); !stack.empty();) {
            const Arc entry = stack.back().entry;
            const Node node = entry.to;
            if (stack.back().next_arc < graph.degree(node)) {
                const Arc arc = graph.arcs(node)[stack.back().next_arc++];
                if (depth[arc.to] == unseen) {
                    enter(arc);
                } else if (arc.link != entry.link) {
                    low[node] = std::min(low[node], depth[arc.to]);
                }
                continue;
            }
            stack.pop_back();
            if (node != root) {
                const Node parent = stack.back().entry.to;
                low[parent] = std::min(low[parent], low[node]);
                result.bridge[entry.link] = low[node] > depth[parent];
                if (parent == root ? ++root_children > 1 : low[node] >= depth[parent]) {
                    result.cut_point[parent] = true;
                }
            }
        }
    }
    return result;
}

std::vector<Node> leaves(const Graph& graph) {
    std::vector<Node> result;
    for (Node node = 0; node < graph.node_count(); ++node) {
        if (graph.degree(node) == 1) {
            result.push_back(node);
        }
    }
    return result;
}

std::vector<bool> two_core(const Graph& graph) {
    std::vector<std::uint32_t> degree(graph.node_count());
    std::vector<bool> in_core(graph.node_count());
    for (Node node = 0; node < graph.node_count(); ++node) {
        degree[node] = graph.degree(node);
        in_core[node] = degree[node] >= 2;
    }
    for (std::vector<Node> peeled = leaves(graph); !peeled.empty();) {
        const Node node = peeled.back();
        peeled.pop_back();
        for (const Arc arc : graph.arcs(node)) {
            if (in_core[arc.to] && --degree[arc.to] < 2) {
                in_core[arc.to] = false;
                peeled.push_back(arc.to);
            }
        }
    }
    return in_core;
}

}  // namespace offline
