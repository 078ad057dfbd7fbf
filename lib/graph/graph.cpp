#include "graph/graph.hpp"

#include <numeric>
#include <utility>

#include "graph/huge_pages.hpp"

namespace graph {

Graph::Graph(std::vector<std::string> names, std::vector<Link> links, Direction direction)
    : names_(std::move(names)), links_(std::move(links)), direction_(direction) {
    assign_huge(first_, names_.size() + 1);
    // Each node's entry counts its arcs, then marks their end, and is then moved down to their
    // start.
    for (const Link& link : links_) {
        ++first_[link.a];
        first_[link.b] += directed() ? 0 : 1;
    }
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    assign_huge(arcs_, first_.back());
    for (LinkId id = link_count(); id-- > 0;) {
        arcs_[--first_[links_[id].a]] = {links_[id].b, id};
        if (!directed()) {
            arcs_[--first_[links_[id].b]] = {links_[id].a, id};
        }
    }
}

Graph Graph::with_isolated(Node node) const {
    return without_links([node](const Link& link) { return link.a == node || link.b == node; });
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
