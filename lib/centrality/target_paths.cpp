#include "centrality/target_paths.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace centrality {
namespace {

bool makes_sense(const PathState& state) {
    return state.distance >= 0 && state.distance < unreachable && state.paths >= 1 &&
           state.paths <= TargetPaths::max_paths && state.dependency >= 0;
}

}  // namespace

void TargetPaths::reset(bool is_target) {
    state_ = is_target ? PathState{.distance = 0, .paths = 1} : PathState{};
    heard_.clear();
    is_target_ = is_target;
    stale_ = false;
}

bool TargetPaths::is_empty() const {
    const auto has_path = [](const PathState& state) { return state.distance < unreachable; };
    return !has_path(state_) && std::none_of(heard_.begin(), heard_.end(), has_path);
}

/// The neighbour offers a path that is at least as short as ours.
bool TargetPaths::leads_there(const PathState& theirs, LinkCost cost) const {
    const double offered = theirs.distance + cost.outward;
    return offered < unreachable && offered <= state_.distance * (1 + tie_tolerance);
}

/// We are one of the neighbour's next hops.
bool TargetPaths::leads_here(const PathState& theirs, LinkCost cost) const {
    const double offered = state_.distance + cost.inward;
    return offered < unreachable && std::abs(offered - theirs.distance) <= offered * tie_tolerance;
}

void TargetPaths::hear(std::span<const LinkCost> links, std::size_t link, const PathState& state) {
    if (is_target_) {
        return;
    }
    heard_.resize(std::max(heard_.size(), links.size()));
    const PathState after = makes_sense(state) ? state : PathState{};
    const PathState before = std::exchange(heard_[link], after);
    if (stale_ || before == after) {
        return;
    }
    const LinkCost cost = links[link];
    const bool same_offer = before.distance == after.distance && before.paths == after.paths &&
                            before.hops == after.hops;
    stale_ = leads_here(before, cost) || leads_here(after, cost) ||
             (!same_offer && (leads_there(before, cost) || leads_there(after, cost)));
}

bool TargetPaths::update(std::span<const LinkCost> links, std::uint32_t max_hops) {
    if (!std::exchange(stale_, false)) {
        return false;
    }
    const PathState before = std::exchange(state_, {});
    for (std::size_t link = 0; link < heard_.size(); ++link) {
        if (heard_[link].hops < max_hops) {
            state_.distance =
                std::min(state_.distance, heard_[link].distance + links[link].outward);
        }
    }
    for (std::size_t link = 0; link < heard_.size(); ++link) {
        if (const PathState& next = heard_[link];
            next.hops < max_hops && leads_there(next, links[link])) {
            state_.hops = state_.paths == 0 ? next.hops + 1 : std::min(state_.hops, next.hops + 1);
            state_.paths = std::min(state_.paths + next.paths, max_paths);
        }
    }
    for (std::size_t link = 0; link < heard_.size() && state_.hops < max_hops; ++link) {
        if (const PathState& previous = heard_[link]; leads_here(previous, links[link])) {
            // A neighbour that has yet to hear of our latest paths has fewer than we do.
            state_.dependency +=
                std::min(state_.paths / previous.paths, 1.0) * (previous.dependency + 1);
        }
    }
    state_.dependency = std::min<Load>(state_.dependency, max_routers);
    return state_ != before;
}

}  // namespace centrality
