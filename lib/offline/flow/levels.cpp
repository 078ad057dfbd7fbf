#include "offline/flow/levels.hpp"

#include <utility>

namespace offline::flow {

Levels::Levels(const Network& network)
    : out_(network.out()),
      in_(network.in()),
      cutoff_(network.rules().cutoff * (1 + tie_tolerance)),
      seen_(network.node_count()),
      arriving_(seen_.size()),
      next_(seen_.size() + 1),
      reached_(seen_.size() + 1) {}

void Levels::run(std::span<const Node> roots) {
    for (const Node node : reached()) {
        seen_[node] = 0;
    }
    reached_count_ = 0;
    visits_.clear();
    starts_.assign(1, 0);
    for (std::size_t lane = 0; lane < roots.size(); ++lane) {
        next_[lane] = roots[lane];
        arriving_[roots[lane]] = static_cast<LaneSet>(1U << lane);
    }
    const auto all_lanes = static_cast<LaneSet>((1U << roots.size()) - 1);
    for (std::size_t found = roots.size(); found > 0;) {
        const std::size_t arcs = add_level(found);
        if (static_cast<double>(depth()) > cutoff_) {
            break;
        }
        // Pulling writes less, and leaves the level in order of memory for the passes to come.
        found = 16 * arcs > in_.to.size() + seen_.size() ? pull(all_lanes) : push();
    }
}

std::size_t Levels::push() {
    std::size_t found = 0;
    for (const Visit visit : at(depth() - 1)) {
        for (const Node to : out_.of(visit.node)) {
            const auto fresh = static_cast<LaneSet>(visit.lanes & ~seen_[to]);
            const LaneSet before = arriving_[to];
            next_[found] = to;
            found += static_cast<unsigned>(fresh != 0) & static_cast<unsigned>(before == 0);
            arriving_[to] = before | fresh;
        }
    }
    return found;
}

std::size_t Levels::pull(LaneSet all_lanes) {
    std::size_t found = 0;
    for (Node node = 0; node < seen_.size(); ++node) {
        if (seen_[node] == all_lanes) {
            continue;
        }
        unsigned around = 0;
        for (const Node from : in_.of(node)) {
            around |= seen_[from];
        }
        arriving_[node] = static_cast<LaneSet>(around & ~unsigned{seen_[node]});
        next_[found] = node;
        found += arriving_[node] != 0 ? 1 : 0;
    }
    return found;
}

std::size_t Levels::add_level(std::size_t count) {
    std::size_t arcs = 0;
    std::size_t reached = reached_count_;
    visits_.resize(visits_.size() + count);
    Visit* visit = &visits_[starts_.back()];
    for (const Node node : std::span(next_).first(count)) {
        const LaneSet lanes = std::exchange(arriving_[node], 0);
        reached_[reached] = node;
        reached += seen_[node] == 0 ? 1 : 0;
        seen_[node] |= lanes;
        *visit++ = {node, lanes};
        arcs += out_.of(node).size();
    }
    reached_count_ = reached;
    starts_.push_back(visits_.size());
    return arcs;
}

std::vector<Node> gather_in_batches(const Adjacency& adjacency, std::span<const Node> roots) {
    constexpr std::size_t most_expanded = 4 * lane_count;
    std::vector<bool> waiting(adjacency.node_count());
    for (const Node root : roots) {
        waiting[root] = true;
    }
    std::vector<Node> ordered;
    std::vector<Node> last_seed(adjacency.node_count(), no_node);
    std::vector<Node> ball;
    for (const Node seed : roots) {
        if (!waiting[seed]) {
            continue;
        }
        const std::size_t full = (ordered.size() / lane_count + 1) * lane_count;
        const auto visit = [&](Node node) {
            last_seed[node] = seed;
            ball.push_back(node);
            if (waiting[node]) {
                waiting[node] = false;
                ordered.push_back(node);
            }
        };
        ball.clear();
        visit(seed);
        for (std::size_t next = 0; next < ball.size() && next < most_expanded; ++next) {
            for (const Node to : adjacency.of(ball[next])) {
                if (ordered.size() == full) {
                    break;
                }
                if (last_seed[to] != seed) {
                    visit(to);
                }
            }
        }
    }
    return ordered;
}

}  // namespace offline::flow
