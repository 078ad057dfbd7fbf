#include "forwarding_table.hpp"

#include <algorithm>

namespace babeld {
namespace {

constexpr babel::Duration first_retry = std::chrono::milliseconds(250);
constexpr babel::Duration slowest_retry = std::chrono::seconds(4);

}  // namespace

ForwardingTable::ForwardingTable(EventLoop& loop, Netlink& netlink)
    : netlink_(netlink), retry_timer_(loop, [this] { retry(); }), retry_delay_(first_retry) {}

ForwardingTable::~ForwardingTable() {
    try {
        std::vector<Change> removals;
        removals.reserve(wanted_.size());
        for (const auto& entry : wanted_) {
            removals.push_back({.key = entry.first});
        }
        apply(removals);
    } catch (const std::exception& error) {
        log(error.what());
    }
}

KernelRoute ForwardingTable::route_for(const babel::RouteKey& key) const {
    const Entry& entry = wanted_.at(key);
    return {.key = key, .table = entry.table, .priority = entry.priority, .target = entry.target};
}

void ForwardingTable::apply(std::span<const Change> changes) {
    std::map<babel::RouteKey, const Change*> latest;
    for (const Change& change : changes) {
        latest[change.key] = &change;
    }
    std::vector<babel::RouteKey> installs;
    std::vector<KernelRoute> removals;
    for (const auto& [key, change] : latest) {
        const std::optional<KernelRoute>& route = change->route;
        const auto known = wanted_.find(key);
        if (known != wanted_.end()) {
            Entry& entry = known->second;
            if (route && (route->target.type == RTN_UNREACHABLE ||
                          (route->table == entry.table && route->priority == entry.priority))) {
                if (std::exchange(entry.target, route->target) != route->target || !entry.owned) {
                    installs.push_back(key);
                }
                continue;
            }
            removals.push_back(route_for(key));
            wanted_.erase(known);
        }
        if (route) {
            wanted_[key] = {route->table, route->priority, route->target};
            installs.push_back(key);
        }
    }
    install(installs);
    remove(removals);
}

void ForwardingTable::install(std::span<const babel::RouteKey> keys) {
    std::vector<Request> requests;
    requests.reserve(keys.size());
    for (const auto& key : keys) {
        const auto route = route_for(key);
        requests.push_back(wanted_.at(key).owned ? replace_request(route) : add_request(route));
    }
    const auto errors = netlink_.execute(requests);

    std::vector<KernelRoute> outdated;
    for (std::size_t i = 0; i < keys.size(); ++i) {
        const bool was_owned = std::exchange(wanted_.at(keys[i]).owned, errors[i] == 0);
        if (errors[i] == 0) {
            continue;
        }
        const auto prefix = babel::to_string(keys[i]);
        if (errors[i] == EEXIST) {
            // Its deletion will be noticed, so there is no need to try again.
            log_conflict_("leaving another protocol's route to " + prefix +
                          " in place; to install ours beside it, choose a priority with -k");
            continue;
        }
        log_refusal_("cannot install the route to " + prefix + ": " + std::strerror(errors[i]));
        retry_timer_.fire_within(retry_delay_);
        // The old next hop may by now route through us.
        if (was_owned) {
            outdated.push_back(route_for(keys[i]));
        }
    }
    remove(outdated);
}

void ForwardingTable::remove(std::span<const KernelRoute> routes) {
    std::vector<Request> requests;
    requests.reserve(routes.size());
    for (const auto& route : routes) {
        requests.push_back(delete_request(route));
    }
    const auto errors = netlink_.execute(requests);
    for (std::size_t i = 0; i < routes.size(); ++i) {
        // A route goes by itself with its link.
        if (errors[i] != 0 && errors[i] != ESRCH) {
            log_refusal_("cannot remove the route to " + babel::to_string(routes[i].key) + ": " +
                         std::strerror(errors[i]));
        }
    }
}

void ForwardingTable::retry() {
    std::vector<babel::RouteKey> missing;
    for (const auto& [key, entry] : wanted_) {
        if (!entry.owned) {
            missing.push_back(key);
        }
    }
    retry_delay_ = std::min(2 * retry_delay_, slowest_retry);
    install(missing);
    if (std::all_of(missing.begin(), missing.end(),
                    [&](const auto& key) { return wanted_.at(key).owned; })) {
        retry_delay_ = first_retry;
    }
}

bool ForwardingTable::takes_wanted_place(const KernelRoute& route) const {
    const auto found = wanted_.find(route.key);
    return found != wanted_.end() && route.table == found->second.table &&
           route.priority == found->second.priority;
}

bool ForwardingTable::notice(const KernelRoute& route) {
    if (!takes_wanted_place(route)) {
        return false;
    }
    if (route.protocol != RTPROT_BABEL) {
        wanted_.at(route.key).owned = false;
    }
    return true;
}

bool ForwardingTable::concerns(const KernelRoute& route) const {
    return (route.protocol == RTPROT_BABEL && tables_.contains(route.table)) ||
           takes_wanted_place(route);
}

void ForwardingTable::reconcile(std::span<const KernelRoute> present) {
    std::set<babel::RouteKey> foreign;
    for (const auto& route : present) {
        if (route.protocol != RTPROT_BABEL) {
            foreign.insert(route.key);
        }
    }
    std::map<babel::RouteKey, Target> ours;
    std::vector<KernelRoute> unwanted;
    for (const auto& route : present) {
        if (route.protocol != RTPROT_BABEL) {
            continue;
        }
        if (takes_wanted_place(route) && !foreign.contains(route.key)) {
            ours[route.key] = route.target;
        } else {
            unwanted.push_back(route);
        }
    }
    std::vector<babel::RouteKey> wrong;
    for (auto& [key, entry] : wanted_) {
        const auto found = ours.find(key);
        entry.owned = found != ours.end();
        if (!entry.owned || found->second != entry.target) {
            wrong.push_back(key);
        }
    }
    remove(unwanted);
    install(wrong);
}

}  // namespace babeld
