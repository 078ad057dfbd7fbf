#include "offline/flow/fold.hpp"

#include <algorithm>

#include "offline/flow/blocks.hpp"
#include "offline/flow/brandes.hpp"
#include "offline/flow/chains.hpp"
#include "offline/flow/twins.hpp"

namespace offline::flow {
namespace {

/// Blocks that one kernel solves, side by side. A cut point has a node in each of its blocks.
struct BlockGroup {
    Draft draft;
    /// Each node's number in the graph.
    std::vector<Node> origin;

    Node add(Node node, Weights weights) {
        origin.push_back(node);
        draft.weights.push_back(weights);
        return draft.node_count() - 1;
    }
};

class BlockSplitter {
public:
    BlockSplitter(const graph::Graph& graph, std::span<const Weights> weights, const Rules& rules)
        : graph_(graph),
          rules_(rules),
          blocks_(find_blocks(graph)),
          weights_(weigh_blocks(blocks_, weights, rules.endpoints)),
          place_(graph.node_count()) {}

    /// Fills the groups, and returns the traffic that needs no search.
    Flows split(BlockGroup& chained, BlockGroup& plain, Runner& runner) && {
        Flows flows{std::move(weights_.across), std::vector<double>(rules_.slots)};
        double bridges = 0;
        for (std::uint32_t block = 0; block < blocks_.list.size(); ++block) {
            if (blocks_.list[block].size > 1) {
                collect_edges(block);
                add_block(block, suits_chains(block) ? chained : plain);
                continue;
            }
            ++bridges;
            if (rules_.slots > 0) {
                collect_edges(block);
                const Weights head = weights_.head[block];
                const Weights member = weights_.member[edges_[0].a];
                flows.arc[edges_[0].slot] = member.root * head.end;
                flows.arc[edges_[0].slot ^ 1U] = head.root * member.end;
            }
        }
        runner.count("bridges", bridges);
        runner.count("blocks", static_cast<double>(blocks_.list.size()) - bridges);
        return flows;
    }

private:
    /// Lists a block's links, each from a member, and counts the members with two.
    void collect_edges(std::uint32_t block) {
        const Node head = blocks_.list[block].head;
        edges_.clear();
        in_chains_ = 0;
        for (const Node member : blocks_.members_of(blocks_.list[block])) {
            std::uint32_t degree = 0;
            for (const graph::Arc arc : graph_.arcs(member)) {
                if (arc.to != head && blocks_.of[arc.to] != block) {
                    continue;
                }
                ++degree;
                if (arc.to == head || member < arc.to) {
                    edges_.push_back(
                        {member, arc.to, arc_id(graph_, arc), graph_.links()[arc.link].weight});
                }
            }
            in_chains_ += degree == 2 ? 1 : 0;
        }
    }

    [[nodiscard]] bool suits_chains(std::uint32_t block) const {
        // The chain kernel uses neither lanes nor twins, which speed up searches by hops.
        const double least_share = rules_.weighted ? 0.2 : 0.7;
        if (rules_.measure == Measure::load ||
            in_chains_ < least_share * blocks_.list[block].size) {
            return false;
        }
        // Places in a chain are told apart by their distances, so no link may vanish in a tie.
        double shortest = edges_[0].length;
        double total = 0;
        for (const Edge& edge : edges_) {
            shortest = std::min(shortest, edge.length);
            total += edge.length;
        }
        return !rules_.weighted || shortest > 4 * tie_tolerance * total;
    }

    void add_block(std::uint32_t block, BlockGroup& group) {
        const Node head = blocks_.list[block].head;
        place_[head] = group.add(head, weights_.head[block]);
        for (const Node member : blocks_.members_of(blocks_.list[block])) {
            place_[member] = group.add(member, weights_.member[member]);
        }
        for (const Edge& edge : edges_) {
            group.draft.edges.push_back({place_[edge.a], place_[edge.b], edge.slot, edge.length});
        }
    }

    const graph::Graph& graph_;
    Rules rules_;
    Blocks blocks_;
    BlockWeights weights_;
    /// Of the present block: its nodes' numbers in their group, its links, and its nodes in chains.
    std::vector<Node> place_;
    std::vector<Edge> edges_;
    std::uint32_t in_chains_ = 0;
};

Flows search_with_twins(Draft draft, const Rules& rules, Runner& runner) {
    Twins twins = merge_twins(draft);
    runner.count("twins", draft.node_count() - twins.merged.node_count());
    draft = {};
    const std::vector<double> copies = twins.merged.copies;
    const Flows merged = brandes(std::move(twins.merged), rules, runner);
    Flows flows{std::move(twins.between_twins)};
    for (Node node = 0; node < flows.node.size(); ++node) {
        flows.node[node] += merged.node[twins.merged_into[node]] / copies[twins.merged_into[node]];
    }
    return flows;
}

}  // namespace

Flows fold_and_search(const graph::Graph& graph, std::span<const Weights> weights, Rules rules,
                      Runner& runner) {
    BlockGroup chained;
    BlockGroup plain;
    Flows total = BlockSplitter(graph, weights, rules).split(chained, plain, runner);
    runner.end_phase("fold");
    rules.endpoints = false;
    const auto solve = [&](BlockGroup& group, const auto& kernel) {
        if (group.origin.empty()) {
            return;
        }
        const Flows flows = kernel(std::move(group.draft), rules, runner);
        for (Node node = 0; node < group.origin.size(); ++node) {
            total.node[group.origin[node]] += flows.node[node];
        }
        std::ranges::transform(total.arc, flows.arc, total.arc.begin(), std::plus<>());
    };
    solve(chained, betweenness_by_chains);
    solve(plain, rules.weighted || rules.slots > 0 ? brandes : search_with_twins);
    return total;
}

}  // namespace offline::flow
