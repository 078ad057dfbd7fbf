#include "babel/load/branches.hpp"

#include <vector>

namespace babel {
namespace {

/// When a chain is closed into a ring, each router could go on believing the one before. The
/// depth then grows with each lap, until it passes this limit.
constexpr std::uint8_t max_depth = 32;

/// Several branches side by side. It starts empty, with depth 0.
struct Bundle {
    bool dead_end = true;
    wire::Branch deepest;

    void add(bool is_dead_end, wire::Branch branch) {
        dead_end &= is_dead_end;
        deepest = {std::max(deepest.depth, branch.depth), deepest.gateway || branch.gateway};
    }
};

Bundle beyond(const Interface& interface, Time now) {
    Bundle bundle;
    for (const Neighbour& neighbour : interface.neighbours) {
        if (neighbour.is_usable()) {
            // A new link may have closed a ring, so it is no dead end until that has become known.
            bundle.add(neighbour.peer.branch.depth > 0 && settles_at(interface, neighbour) <= now,
                       neighbour.peer.branch);
        }
    }
    return bundle;
}

}  // namespace

Time settles_at(const Interface& interface, const Neighbour& neighbour) {
    const Time synced = neighbour.peer.synced_at;
    return synced == never ? never : synced + 6 * interface.base();
}

void update_branches(std::span<Interface> interfaces, bool gateway, Time now) {
    std::vector<Bundle> bundles;
    for (const Interface& interface : interfaces) {
        bundles.push_back(beyond(interface, now));
    }
    for (Interface& interface : interfaces) {
        // Among radios that cannot all hear each other, we may be the way between two of them.
        Bundle ours{interface.settings.split_horizon || interface.usable_count() <= 1,
                    {0, gateway}};
        for (std::size_t other = 0; other < bundles.size() && ours.dead_end; ++other) {
            if (&interfaces[other] != &interface) {
                ours.add(bundles[other].dead_end, bundles[other].deepest);
            }
        }
        wire::Branch branch;
        if (ours.dead_end && ours.deepest.depth < max_depth) {
            branch = {static_cast<std::uint8_t>(ours.deepest.depth + 1), ours.deepest.gateway};
        }
        if (interface.up && branch != interface.feed.branch) {
            interface.feed.branch = branch;
            interface.feed.branch_changed = true;
            interface.feed.send_by(now);
        }
    }
}

LinkRole role_of(const Interface& interface) {
    // A stock router would not tell us of a second gateway, or of a costly way round.
    if (interface.has_neighbour_without(wire::can_load)) {
        return LinkRole::core;
    }
    const wire::Branch ours = interface.feed.branch;
    const Bundle theirs = beyond(interface, never);
    if ((ours.depth > 0 && !ours.gateway) || (theirs.dead_end && !theirs.deepest.gateway)) {
        return LinkRole::stub;
    }
    return ours.depth > 0 || theirs.dead_end ? LinkRole::gateway_branch : LinkRole::core;
}

}  // namespace babel
