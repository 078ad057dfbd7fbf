#include "offline/flow/blocks.hpp"

#include <algorithm>

namespace offline::flow {
namespace {

/// Hopcroft and Tarjan's depth-first search, with a stack of its own.
class BlockFinder {
public:
    explicit BlockFinder(const graph::Graph& graph) : graph_(graph), found_(graph.node_count()) {
        blocks_.of.assign(graph.node_count(), no_node);
        blocks_.members.reserve(graph.node_count());
    }

    Blocks run() && {
        for (Node start = 0; start < graph_.node_count(); ++start) {
            if (found_[start] == 0) {
                explore(start);
            }
        }
        return std::move(blocks_);
    }

private:
    struct Frame {
        Node node;
        /// The earliest node that the subtree has a link to.
        std::uint32_t lowest;
        std::span<const graph::Arc> rest;
    };

    void enter(Node node) {
        found_[node] = ++clock_;
        open_.push_back(node);
        path_.push_back({node, clock_, graph_.arcs(node)});
    }

    void explore(Node start) {
        for (enter(start); path_.size() > 1 || !path_.back().rest.empty();) {
            Frame& frame = path_.back();
            if (frame.rest.empty()) {
                leave();
                continue;
            }
            const Node to = frame.rest.front().to;
            frame.rest = frame.rest.subspan(1);
            if (found_[to] == 0) {
                enter(to);
            } else {
                frame.lowest = std::min(frame.lowest, found_[to]);
            }
        }
        path_.clear();
        open_.clear();
    }

    void leave() {
        const Frame child = path_.back();
        path_.pop_back();
        Frame& parent = path_.back();
        parent.lowest = std::min(parent.lowest, child.lowest);
        if (child.lowest < found_[parent.node]) {
            return;
        }
        Block block{parent.node, static_cast<std::uint32_t>(blocks_.members.size())};
        for (Node member = no_node; member != child.node; ++block.size) {
            member = open_.back();
            open_.pop_back();
            blocks_.members.push_back(member);
            blocks_.of[member] = static_cast<std::uint32_t>(blocks_.list.size());
        }
        blocks_.list.push_back(block);
    }

    const graph::Graph& graph_;
    /// When each node was found, from 1.
    std::vector<std::uint32_t> found_;
    std::uint32_t clock_ = 0;
    std::vector<Frame> path_;
    /// Nodes that are in no block yet.
    std::vector<Node> open_;
    Blocks blocks_;
};

}  // namespace

Blocks find_blocks(const graph::Graph& graph) {
    return BlockFinder(graph).run();
}

BlockWeights weigh_blocks(const Blocks& blocks, std::span<const Weights> weights, bool endpoints) {
    const std::size_t nodes = weights.size();
    const std::size_t count = blocks.list.size();
    BlockWeights result{std::vector<Weights>(nodes), std::vector<Weights>(count),
                        std::vector<double>(nodes)};
    // Each node meets the branches round it one by one: first the blocks that it heads.
    std::vector<Weights> met(nodes);
    const auto meet = [&](Node node, Weights branch) {
        result.across[node] +=
            traffic_between(branch, endpoints ? met[node] + weights[node] : met[node]);
        met[node] += branch;
    };
    std::vector<Weights> below(count);
    for (std::size_t at = 0; at < count; ++at) {
        const Block& block = blocks.list[at];
        for (const Node member : blocks.members_of(block)) {
            result.member[member] = met[member] + weights[member];
            below[at] += result.member[member];
        }
        result.head[at] = met[block.head] + weights[block.head];
        meet(block.head, below[at]);
    }
    // What lies beyond each node, and the later blocks that it heads.
    std::vector<Weights> later(nodes);
    for (std::size_t at = count; at-- > 0;) {
        const Block& block = blocks.list[at];
        result.head[at] += later[block.head];
        later[block.head] += below[at];
        const std::span<const Node> members = blocks.members_of(block);
        Weights before = result.head[at];
        for (const Node member : members) {
            later[member] = before;
            before += result.member[member];
        }
        Weights after;
        for (auto member = members.rbegin(); member != members.rend(); ++member) {
            later[*member] += after;
            after += result.member[*member];
            meet(*member, later[*member]);
        }
    }
    return result;
}

}  // namespace offline::flow
