// Breadth-first search from several roots at once, with a bit for each root in a word at each node.
//
// The exact diameter of a Barabási-Albert graph of 50,000 nodes takes a third of the time that it
// does with PathSearch. Unlike flow/levels.hpp, it keeps no levels and needs no copy of the graph.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "graph/graph.hpp"
#include "graph/huge_pages.hpp"

namespace offline {

/// A small level pushes its bits to its neighbours. Beside a large one, the nodes that still lack
/// bits pull them instead, and stop at the first neighbours that complete them (Beamer et al.).
/// The graph must be undirected, and outlive the search.
template <typename Word>
class HopSearch {
public:
    explicit HopSearch(const graph::Graph& graph) : graph_(graph) {
        for (std::vector<Word>* words : {&seen_, &now_, &next_}) {
            graph::assign_huge(*words, graph.node_count());
        }
    }

    /// `component` lists all nodes of the roots' component, and a Word has a bit for each root.
    /// Calls `visit(hops, nodes, bits)` with the nodes at 0, 1, ... hops from some root; `bits`
    /// tells which roots have a node that far away.
    template <typename Visit>
    void run(std::span<const graph::Node> component, std::span<const graph::Node> roots,
             const Visit& visit) {
        std::uint64_t arcs = 0;
        for (const graph::Node node : component) {
            seen_[node] = 0;
            arcs += graph_.degree(node);
        }
        level_.assign(roots.begin(), roots.end());
        for (std::size_t at = 0; at < roots.size(); ++at) {
            next_[roots[at]] = static_cast<Word>(Word{1} << at);
        }
        for (std::uint32_t hops = 0; !level_.empty(); ++hops) {
            now_.swap(next_);
            Word bits = 0;
            std::uint64_t level_arcs = 0;
            for (const graph::Node node : level_) {
                bits |= now_[node];
                seen_[node] |= now_[node];
                level_arcs += graph_.degree(node);
            }
            visit(hops, std::span<const graph::Node>(level_), bits);
            coming_.clear();
            if (level_arcs * pull_share > arcs) {
                pull(component, bits);
            } else {
                push();
            }
            for (const graph::Node node : level_) {
                now_[node] = 0;
            }
            level_.swap(coming_);
        }
    }

private:
    /// Pulling wins once a level has more than one arc in so many.
    static constexpr std::uint64_t pull_share = 8;

    void push() {
        for (std::size_t at = 0; at < level_.size(); ++at) {
            __builtin_prefetch(graph_.arcs(level_[std::min(at + 8, level_.size() - 1)]).data());
            const graph::Node node = level_[at];
            const Word bits = now_[node];
            for (const graph::Arc arc : graph_.arcs(node)) {
                if (const Word fresh = bits & ~seen_[arc.to]; fresh != 0) {
                    if (next_[arc.to] == 0) {
                        coming_.push_back(arc.to);
                    }
                    next_[arc.to] |= fresh;
                }
            }
        }
    }

    void pull(std::span<const graph::Node> component, Word bits) {
        for (const graph::Node node : component) {
            const Word lacking = bits & ~seen_[node];
            Word found = 0;
            const std::span<const graph::Arc> arcs = graph_.arcs(node);
            for (std::size_t at = 0; at < arcs.size() && found != lacking; ++at) {
                found |= now_[arcs[at].to] & lacking;
            }
            if (found != 0) {
                next_[node] = found;
                coming_.push_back(node);
            }
        }
    }

    const graph::Graph& graph_;
    std::vector<Word> seen_;
    /// The bits of this level and of the next; zero at all other nodes.
    std::vector<Word> now_;
    std::vector<Word> next_;
    std::vector<graph::Node> level_;
    std::vector<graph::Node> coming_;
};

}  // namespace offline
