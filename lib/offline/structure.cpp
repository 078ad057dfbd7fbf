#include "offline/structure.hpp"

#include <algorithm>
#include <numeric>

#include "graph/huge_pages.hpp"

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
    // Deriving the cuts from flow::find_blocks makes `centrality info` a quarter slower on a
    // Barabási-Albert graph of 8 million links, and two thirds slower on a tree.
    struct Frame {
        Arc entry;
        /// Those still to follow.
        const Arc* next = nullptr;
        std::uint32_t left = 0;
        std::uint32_t low = 0;
    };
    Cuts result{std::vector<bool>(graph.node_count()), std::vector<bool>(graph.link_count())};
    // The search keeps to the 2-core. What hangs from it is trees, where every link is a bridge.
    const std::vector<bool> in_core = two_core(graph);
    for (graph::LinkId id = 0; id < graph.link_count(); ++id) {
        const graph::Link& link = graph.links()[id];
        if (!in_core[link.a] || !in_core[link.b]) {
            result.bridge[id] = true;
            result.cut_point[link.a] = graph.degree(link.a) > 1;
            result.cut_point[link.b] = graph.degree(link.b) > 1;
        }
    }
    std::vector<std::uint32_t> depth;
    graph::assign_huge(depth, graph.node_count(), unseen);
    std::vector<Frame> stack;
    graph::reserve_huge(stack,
                        static_cast<std::size_t>(std::count(in_core.begin(), in_core.end(), true)));
    const auto enter = [&](Arc arc) {
        depth[arc.to] = static_cast<std::uint32_t>(stack.size());
        stack.push_back({arc, graph.arcs(arc.to).data(), graph.degree(arc.to), depth[arc.to]});
    };
    for (Node root = 0; root < graph.node_count(); ++root) {
        if (!in_core[root] || depth[root] != unseen) {
            continue;
        }
        std::uint32_t root_children = 0;
        for (enter({root, unseen}); !stack.empty();) {
            Frame& top = stack.back();
            for (; top.left > 0 && (depth[top.next->to] != unseen || !in_core[top.next->to]);
                 ++top.next, --top.left) {
                top.low = std::min(top.low,
                                   top.next->link == top.entry.link ? unseen : depth[top.next->to]);
            }
            if (top.left > 0) {
                --top.left;
                enter(*top.next++);
                continue;
            }
            const Frame done = top;
            stack.pop_back();
            if (!stack.empty()) {
                Frame& parent = stack.back();
                __builtin_prefetch(
                    stack[stack.size() - std::min<std::size_t>(stack.size(), 8)].next);
                parent.low = std::min(parent.low, done.low);
                if (done.low >= stack.size()) {
                    result.bridge[done.entry.link] = true;
                }
                if (stack.size() == 1 ? ++root_children > 1 : done.low + 1 >= stack.size()) {
                    result.cut_point[parent.entry.to] = true;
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
    // The exclusive or of a node's remaining neighbours is the last one, once only one remains.
    struct Remaining {
        std::uint32_t degree = 0;
        Node neighbours = 0;
    };
    std::vector<Node> peeled = leaves(graph);
    std::vector<Remaining> remaining;
    graph::assign_huge(remaining, graph.node_count());
    for (Node node = 0; node < graph.node_count(); ++node) {
        remaining[node].degree = graph.degree(node);
        for (const Arc arc : peeled.empty() ? std::span<const Arc>() : graph.arcs(node)) {
            remaining[node].neighbours ^= arc.to;
        }
    }
    for (std::size_t at = 0; at < peeled.size(); ++at) {
        if (const Remaining leaf = remaining[peeled[at]]; leaf.degree == 1) {
            Remaining& other = remaining[leaf.neighbours];
            other.neighbours ^= peeled[at];
            if (--other.degree == 1) {
                peeled.push_back(leaf.neighbours);
            }
        }
    }
    std::vector<bool> in_core(graph.node_count());
    for (Node node = 0; node < graph.node_count(); ++node) {
        in_core[node] = remaining[node].degree >= 2;
    }
    return in_core;
}

}  // namespace offline
