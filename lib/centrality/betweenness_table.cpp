#include "centrality/betweenness_table.hpp"

#include <stdexcept>
#include <utility>

namespace centrality {

BetweennessTable::BetweennessTable(RouterId self, std::uint32_t max_hops) : max_hops_(max_hops) {
    targets_[self].reset(true);
    changes_ = messages();
}

/// Runs `event`, and queues the target if that has made it stale.
template <class Event>
void BetweennessTable::apply(RouterId target, TargetPaths& paths, Event event) {
    const bool queued = paths.is_stale();
    event(paths);
    if (!queued && paths.is_stale()) {
        stale_.push_back(target);
    }
}

void BetweennessTable::set_link(NeighbourId neighbour, LinkCost cost) {
    if (const bool positive = cost.outward > 0 && cost.inward > 0; !positive) {
        throw std::invalid_argument("a link's costs must be positive");
    }
    if (!positions_.contains(neighbour)) {
        if (free_positions_.empty()) {
            free_positions_.push_back(links_.size());
            links_.emplace_back();
        }
        positions_[neighbour] = free_positions_.back();
        free_positions_.pop_back();
    }
    links_[positions_[neighbour]] = cost;
    for (auto& [target, paths] : targets_) {
        apply(target, paths, [](TargetPaths& each) { each.invalidate(); });
    }
}

void BetweennessTable::remove_link(NeighbourId neighbour) {
    const auto removed = positions_.extract(neighbour);
    if (!removed) {
        return;
    }
    const std::size_t link = removed.mapped();
    for (auto& [target, paths] : targets_) {
        apply(target, paths, [&](TargetPaths& each) {
            each.hear(links_, link, {});
            each.invalidate();
        });
    }
    links_[link] = {};
    free_positions_.push_back(link);
}

void BetweennessTable::receive(NeighbourId from, const PathMessage& message) {
    const auto link = positions_.find(from);
    const bool welcome = message.state.distance < unreachable && targets_.size() < max_routers;
    if (link != positions_.end() && (welcome || targets_.contains(message.target))) {
        apply(message.target, targets_[message.target], [&](TargetPaths& paths) {
            paths.hear(links_, link->second, message.state);
            if (paths.state().distance == unreachable) {
                paths.invalidate();
            }
        });
    }
}

std::vector<PathMessage> BetweennessTable::take_changes() {
    for (const RouterId target : std::exchange(stale_, {})) {
        TargetPaths& paths = targets_.at(target);
        if (paths.update(links_, max_hops_)) {
            changes_.push_back({target, paths.state()});
        }
        if (paths.is_empty()) {
            targets_.erase(target);
        }
    }
    return std::exchange(changes_, {});
}

std::vector<PathMessage> BetweennessTable::messages() const {
    std::vector<PathMessage> all;
    all.reserve(targets_.size());
    for (const auto& [target, paths] : targets_) {
        all.push_back({target, paths.state()});
    }
    return all;
}

Load BetweennessTable::betweenness() const {
    Load total = 0;
    for (const auto& [target, paths] : targets_) {
        total += paths.state().dependency;
    }
    return total;
}

}  // namespace centrality
