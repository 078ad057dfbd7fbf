// A graph without self-loops or parallel links, in flat arrays. It is undirected unless made
// otherwise, and a function that takes one needs it so unless it says that it does not.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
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
    /// `links` must join distinct nodes, each pair once, with positive weights.
    Graph(std::vector<std::string> names, std::vector<Link> links);
    /// A directed link leads from `a` to `b`, and its reverse may be another link.
    Graph(std::vector<std::string> names, std::vector<Link> links, Direction direction);

    [[nodiscard]] bool directed() const { return !first_in_.empty(); }
    [[nodiscard]] Node node_count() const { return static_cast<Node>(names_.size()); }
    [[nodiscard]] LinkId link_count() const { return static_cast<LinkId>(links_.size()); }
    [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
    [[nodiscard]] const std::vector<Link>& links() const { return links_; }
    /// In a directed graph, these two tell of the links that leave `node`.
    [[nodiscard]] std::uint32_t degree(Node node) const { return first_[node + 1] - first_[node]; }
    [[nodiscard]] std::span<const Arc> arcs(Node node) const {
        return {arcs_.data() + first_[node], degree(node)};
    }
    /// The links that enter `node`, with the node that each comes from as `to`. In an undirected
    /// graph, the same as `arcs`.
    [[nodiscard]] std::span<const Arc> arcs_in(Node node) const {
        if (!directed()) {
            return arcs(node);
        }
        return {arcs_.data() + first_in_[node], first_in_[node + 1] - first_in_[node]};
    }

    /// Costs O(degree of `a`).
    [[nodiscard]] std::optional<LinkId> link_between(Node a, Node b) const;

private:
    std::vector<std::string> names_;
    std::vector<Link> links_;
    std::vector<std::uint32_t> first_;
    std::vector<std::uint32_t> first_in_;
    std::vector<Arc> arcs_;
};

}  // namespace graph
