#include "offline/flow/hops.hpp"

namespace offline::flow {
namespace {

constexpr std::uint32_t unreached = std::numeric_limits<std::uint32_t>::max();
/// A small weight divided by such a count does not underflow.
constexpr double most_paths = 1e200;

}  // namespace

HopKernel::HopKernel(const Network& network)
    : network_(network),
      copies_(network.copies()),
      distance_(network.node_count(), unreached),
      states_(network.node_count()),
      order_(network.node_count()),
      hops_(network.out().to.size() / (network.rules().ways == Ways::both ? 2 : 1)) {
    copies_.resize(network.node_count(), 1);
}

bool HopKernel::count_paths(Node root) {
    const Adjacency& out = network_.out();
    Node* last = order_.data();
    Hop* hop = hops_.data();
    *last++ = root;
    distance_[root] = 0;
    // A search starts from one copy of its root.
    states_[root] = {1 / copies_[root], 0};
    double all_paths = 0;
    for (const Node* next = order_.data(); next != last; ++next) {
        const Node node = *next;
        const std::uint32_t further = distance_[node] + 1;
        const double paths = states_[node].paths *= copies_[node];
        all_paths += paths;
        for (const Node to : out.of(node)) {
            const std::uint32_t known = distance_[to];
            if (known < further) {
                continue;
            }
            *hop++ = {node, to};
            if (known == further) {
                states_[to].paths += paths;
            } else {
                distance_[to] = further;
                states_[to] = {paths, 0};
                *last++ = to;
            }
        }
    }
    reached_ = static_cast<std::size_t>(last - order_.data());
    hop_count_ = static_cast<std::size_t>(hop - hops_.data());
    return all_paths < most_paths;
}

bool HopKernel::add(Node root, const Tally& tally) {
    const bool counted = count_paths(root);
    const std::vector<Weights>& weights = network_.weights();
    for (std::size_t at = hop_count_; at-- > 0;) {
        const Hop hop = hops_[at];
        const State beyond = states_[hop.to];
        states_[hop.from].each +=
            (weights[hop.to].end / beyond.paths + beyond.each) * copies_[hop.to];
    }
    const double root_weight = weights[root].root;
    distance_[root] = unreached;
    for (const Node node : std::span(order_).subspan(1, reached_ - 1)) {
        distance_[node] = unreached;
        if (counted) {
            tally.node[node] += root_weight * states_[node].paths * states_[node].each;
        }
    }
    return counted;
}

}  // namespace offline::flow
