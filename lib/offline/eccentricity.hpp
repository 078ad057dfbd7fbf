// Searches in one component after another, and what they prove of the diameter.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "offline/diameter.hpp"
#include "offline/hop_search.hpp"

namespace offline {

/// A node's eccentricity is its distance to the farthest node. The graph must outlive this.
class Eccentricities {
public:
    Eccentricities(const graph::Graph& graph, Length length);

    /// Later searches are in this component, whose list of nodes must stay as it is meanwhile.
    void enter(std::span<const graph::Node> component);

    /// Returns the root's eccentricity, and sets `distance` and `farthest`.
    double search(graph::Node root);
    /// For up to `width()` roots. Returns their largest eccentricity, and sets `farthest`.
    double search(std::span<const graph::Node> roots);
    [[nodiscard]] std::size_t width() const { return by_weight_ ? 1 : 64; }

    [[nodiscard]] double distance(graph::Node node) const {
        return by_weight_ ? by_weight_->distance(node) : hops_[node];
    }
    /// The nodes that lie at the distance which the last search returned.
    [[nodiscard]] const std::vector<graph::Node>& farthest() const { return farthest_; }
    /// No less than the node's eccentricity.
    [[nodiscard]] double at_most(graph::Node node) const { return at_most_[node]; }
    /// The farthest pair in any search so far, and the number of searches.
    [[nodiscard]] const Diameter& found() const { return found_; }

private:
    void spread_bounds(std::vector<std::pair<double, graph::Node>> roots);

    const graph::Graph& graph_;
    std::span<const graph::Node> component_;
    std::optional<PathSearch> by_weight_;
    HopSearch<std::uint8_t> single_;
    /// Made when first needed, as most graphs are settled without it.
    std::optional<HopSearch<std::uint64_t>> batch_;
    std::vector<std::uint32_t> hops_;
    std::vector<double> at_most_;
    std::vector<graph::Node> farthest_;
    Diameter found_;
};

}  // namespace offline
