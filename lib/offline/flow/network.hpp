// A graph as the kernels see it. They speak of roots, from which searches start, and of ends, which
// searches reach: sources and targets for betweenness, and the other way round for load.
#pragma once

#include <vector>

#include "offline/flow/adjacency.hpp"
#include "offline/flow/query.hpp"

namespace offline::flow {

/// The traffic between two nodes is the product of one's weight as a root and the other's as an
/// end. A node's weights include those of whatever was folded into it.
struct Weights {
    double root = 0;
    double end = 0;

    Weights& operator+=(Weights other) {
        root += other.root;
        end += other.end;
        return *this;
    }
    friend Weights operator+(Weights left, Weights right) { return left += right; }
};

/// The traffic between two sets of nodes, both ways.
[[nodiscard]] inline double traffic_between(Weights one, Weights other) {
    return one.root * other.end + other.root * one.end;
}

/// A graph under construction. It may have many components.
struct Draft {
    std::vector<Weights> weights;
    std::vector<Edge> edges;
    /// How many twins each node stands for; empty if none stands for several.
    std::vector<double> copies;

    [[nodiscard]] Node node_count() const { return static_cast<Node>(weights.size()); }
};

struct Rules {
    Measure measure = Measure::betweenness;
    Lanes lanes = Lanes::automatic;
    Ways ways = Ways::both;
    bool weighted = false;
    bool endpoints = false;
    double cutoff = std::numeric_limits<double>::infinity();
    /// How many slots the whole graph has; 0 if no values of links are wanted.
    std::size_t slots = 0;
    /// Whether to sum the squares of each root's contributions too.
    bool squares = false;
};

/// Traffic by node of a draft, and by slot in the direction from roots to ends.
struct Flows {
    std::vector<double> node;
    std::vector<double> arc;
    std::vector<double> node_squares;
    std::vector<double> arc_squares;
};

/// The sums that a kernel adds to, as views of one array. Those not asked for are empty.
struct Tally {
    std::span<double> node;
    std::span<double> arc;
    std::span<double> node_squares;
    std::span<double> arc_squares;
};

/// A draft with each component as a range of numbers, from its largest hub on. Nodes are in order
/// of degree, which keeps the busiest in the cache and the length of loops predictable, and
/// otherwise breadth first.
class Network {
public:
    Network(Draft draft, const Rules& rules);

    [[nodiscard]] const Rules& rules() const { return rules_; }
    [[nodiscard]] Node node_count() const { return out_.node_count(); }
    /// Away from a root, and towards it.
    [[nodiscard]] const Adjacency& out() const { return out_; }
    [[nodiscard]] const Adjacency& in() const { return rules_.ways == Ways::both ? out_ : in_; }
    [[nodiscard]] const std::vector<Weights>& weights() const { return weights_; }
    [[nodiscard]] const std::vector<double>& copies() const { return copies_; }
    /// The first node of each component, whatever the links' directions, and then `node_count()`.
    [[nodiscard]] const std::vector<Node>& components() const { return components_; }

    /// The nodes and arcs that searches from all roots visit, at most.
    [[nodiscard]] double effort() const;

    [[nodiscard]] std::size_t tally_size() const;
    [[nodiscard]] Tally tally(std::span<double> sums) const;
    /// The same sums, in the draft's order of nodes.
    [[nodiscard]] Flows flows(const Tally& tally) const;

private:
    void number_nodes(const Draft& draft);

    Rules rules_;
    /// Each node's number in the draft.
    std::vector<Node> drafted_;
    std::vector<Node> components_;
    std::vector<Weights> weights_;
    std::vector<double> copies_;
    Adjacency out_;
    Adjacency in_;
};

}  // namespace offline::flow
