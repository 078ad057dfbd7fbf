#include "graph/graph.hpp"

#include <numeric>
#include <utility>

namespace graph {

Graph::Graph(std::vector<std::string> names, std::vector<Link> links)
    : names_(std::move(names)),
      links_(std::move(links)),
      first_(names_.size() + 1),
      arcs_(2 * links_.size()) {
    for (const Link& link : links_) {
        ++first_[link.a + 1];
        ++first_[link.b + 1];
    }
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    std::vector<std::uint32_t> next = first_;
    for (LinkId id = 0; id < link_count(); ++id) {
        arcs_[next[links_[id].a]++] = {links_[id].b, id};
        arcs_[next[links_[id].b]++] = {links_[id].a, id};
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
