// A graph without self-loops or parallel links, in flat arrays. It is undirected unless made
// otherwise, and a function that takes one needs it so unless it says that it does not.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace graph {

/// Positions in the lists of nodes and of links.
using Node = std::uint32_t;
using LinkId = std::uint32_t;

struct Link {
    Node a = 0;
    Node b = 0;
    double weight = 1;

    friend bool operator==(const Link&, const Link&) = default;
};

/// A link as one of its ends sees it.
struct Arc {
    Node to = 0;
    LinkId link = 0;
};

enum class Direction : std::uint8_t { undirected, directed };

class Graph {
public:
    Graph() = default;
    /// `links` must join distinct nodes, each pair once, with positive weights. A directed link
    /// leads from `a` to `b`, and its reverse may be another link.
    Graph(std::vector<std::string> names, std::vector<Link> links,
          Direction direction = Direction::undirected);

    [[nodiscard]] bool directed() const { return direction_ == Direction::directed; }
    [[nodiscard]] Node node_count() const { return static_cast<Node>(names_.size()); }
    [[nodiscard]] LinkId link_count() const { return static_cast<LinkId>(links_.size()); }
    [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
    [[nodiscard]] const std::vector<Link>& links() const { return links_; }
    /// In a directed graph, these two tell of the links that leave `node`.
    [[nodiscard]] std::uint32_t degree(Node node) const { return first_[node + 1] - first_[node]; }
    [[nodiscard]] std::span<const Arc> arcs(Node node) const {
        return {arcs_.data() + first_[node], degree(node)};
    }
    /// Costs O(degree of `a`).
    [[nodiscard]] std::optional<LinkId> link_between(Node a, Node b) const;

    /// The same nodes, and the links for which `drop` is false.
    template <typename Drop>
    [[nodiscard]] Graph without_links(const Drop& drop) const {
        std::vector<Link> kept = links_;
        std::erase_if(kept, drop);
        return {names_, std::move(kept), direction_};
    }
    /// The node stays, with no links.
    [[nodiscard]] Graph with_isolated(Node node) const;

private:
    std::vector<std::string> names_;
    std::vector<Link> links_;
    std::vector<std::uint32_t> first_;
    std::vector<Arc> arcs_;
    Direction direction_ = Direction::undirected;
};

/// One direction of a link: 2 * link from its `a` to its `b`, and 2 * link + 1 back.
using ArcId = std::uint32_t;

[[nodiscard]] inline ArcId arc_id(const Graph& graph, Arc arc) {
    return 2 * arc.link + (graph.links()[arc.link].b == arc.to ? 0 : 1);
}
[[nodiscard]] inline Node tail(const Graph& graph, ArcId arc) {
    return arc % 2 == 0 ? graph.links()[arc / 2].a : graph.links()[arc / 2].b;
}
[[nodiscard]] inline Node head(const Graph& graph, ArcId arc) {
    return tail(graph, arc ^ 1U);
}

}  // namespace graph
