// Brandes's algorithm by hops from one root, pared down for the usual query: sums by node, with
// path counts that a double can hold. It serves where lanes gain nothing, as on roads.
//
// With `--method brandes --lanes off` it takes 15% less time than Search on road-minnesota, and
// 35% less on as20000102. Adding `--cutoff 1e9` selects Search.
#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "offline/flow/network.hpp"

namespace offline::flow {

class HopKernel {
public:
    [[nodiscard]] static bool suits(const Rules& rules) {
        return rules.measure == Measure::betweenness && !rules.weighted && rules.slots == 0 &&
               !rules.squares && !rules.endpoints && std::isinf(rules.cutoff);
    }

    /// `network` must outlive it.
    explicit HopKernel(const Network& network);

    /// False, with nothing added, if the root has too many paths.
    [[nodiscard]] bool add(Node root, const Tally& tally);

private:
    struct State {
        /// The shortest paths that lead on from the node, through any of its copies.
        double paths = 0;
        /// The traffic that each of them carries for nodes further on.
        double each = 0;
    };
    struct Hop {
        Node from;
        Node to;
    };

    [[nodiscard]] bool count_paths(Node root);

    const Network& network_;
    std::vector<double> copies_;
    std::vector<std::uint32_t> distance_;
    std::vector<State> states_;
    std::vector<Node> order_;
    std::size_t reached_ = 0;
    std::vector<Hop> hops_;
    std::size_t hop_count_ = 0;
};

}  // namespace offline::flow
