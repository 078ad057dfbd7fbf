#include "graph/graph.hpp"

#include <numeric>
#include <utility>

#include "graph/huge_pages.hpp"

namespace graph {

Graph::Graph(std::vector<std::string> names, std::vector<Link> links)
    : Graph(std::move(names), std::move(links), Direction::undirected) {}

Graph::Graph(std::vector<std::string> names, std::vector<Link> links, Direction direction)
    : names_(std::move(names)), links_(std::move(links)) {
    assign_huge(first_, names_.size() + 1);
    assign_huge(first_in_, direction == Direction::directed ? first_.size() : 0);
    assign_huge(arcs_, 2 * links_.size());
    // Each node's entry counts its arcs, then marks their end, and is then moved down to their
    // start.
    std::vector<std::uint32_t>& entering = directed() ? first_in_ : first_;
    for (const Link& link : links_) {
        ++first_[link.a];
        ++entering[link.b];
    }
    if (directed()) {
        first_in_[0] += link_count();
    }
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    std::partial_sum(first_in_.begin(), first_in_.end(), first_in_.begin());
    for (LinkId id = link_count(); id-- > 0;) {
        arcs_[--first_[links_[id].a]] = {links_[id].b, id};
        arcs_[--entering[links_[id].b]] = {links_[id].a, id};
    }
}

std::optional<LinkId> Graph::link_between(Node a, Node b) const {
    for (const Arc arc : arcs(a)) {
        if (arc.to == b) {
            return arc.link;
        }
    }
    return std::nullopt;
}

}  // namespace graph
