#include "offline/flow/sample.hpp"

#include <algorithm>
#include <cmath>

#include "primitives/random.hpp"

namespace offline::flow {

Sample::Sample(std::vector<Weights>& weights, std::size_t size, std::uint64_t seed) {
    std::vector<Node> roots;
    for (Node node = 0; node < weights.size(); ++node) {
        if (weights[node].root > 0) {
            roots.push_back(node);
        }
    }
    size_ = population_ = static_cast<double>(roots.size());
    if (size == 0 || size >= roots.size()) {
        return;
    }
    size_ = static_cast<double>(size);
    primitives::Random(seed).shuffle(roots);
    for (const Node left_out : std::span(roots).subspan(size)) {
        weights[left_out].root = 0;
    }
}

double Sample::standard_error(double sum, double squares) const {
    const double variance = std::max(0.0, squares - sum * sum / size_) / (size_ - 1);
    return std::sqrt(population_ * (population_ - size_) * variance / size_);
}

Scores Sample::estimate(const Flows& flows) const {
    Scores scores;
    for (std::size_t node = 0; node < flows.node.size(); ++node) {
        scores.node.push_back(flows.node[node] * population_ / size_);
        scores.node_error.push_back(standard_error(flows.node[node], flows.node_squares[node]));
    }
    for (std::size_t slot = 0; slot < flows.arc.size(); ++slot) {
        scores.arc.push_back(flows.arc[slot] * population_ / size_);
        scores.arc_error.push_back(standard_error(flows.arc[slot], flows.arc_squares[slot]));
    }
    // One root uses a link in one direction only, so the squares of the two directions add up.
    for (std::size_t slot = 0; slot < flows.arc.size(); slot += 2) {
        scores.link_error.push_back(
            standard_error(flows.arc[slot] + flows.arc[slot + 1],
                           flows.arc_squares[slot] + flows.arc_squares[slot + 1]));
    }
    return scores;
}

}  // namespace offline::flow
