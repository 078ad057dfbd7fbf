#include "kernel/forwarding_table.hpp"

#include <algorithm>

namespace babeld {
namespace {

using Kind = babel::Forwarding::Kind;

constexpr babel::Duration first_retry = std::chrono::milliseconds(250);
constexpr babel::Duration slowest_retry = std::chrono::seconds(4);
/// A few milliseconds of the kernel's time.
constexpr std::size_t routes_per_batch = 512;

}  // namespace

struct ForwardingTable::Batch {
    std::vector<Request> requests;
    /// For each request. `owned` is as it was before the request.
    std::vector<Entry> entries;
    std::vector<KernelRoute> removals;
};

ForwardingTable::ForwardingTable(EventLoop& loop, Netlink& netlink, const babel::Router& router,
                                 Placer placer)
    : netlink_(netlink),
      router_(router),
      placer_(std::move(placer)),
      repair_timer_(loop, [this] { repair(); }),
      retry_timer_(loop, [this] { retry(); }),
      retry_delay_(first_retry) {}

ForwardingTable::~ForwardingTable() {
    try {
        for (const babel::Destination& destination : router_.table()) {
            if (!keep_on_exit_ && router_.installed(destination).kind != Kind::none) {
                const babel::RouteChange removal{destination.key, router_.installed(destination)};
                apply({&removal, 1});
            }
        }
    } catch (const std::exception& error) {
        log(error.what());
    }
}

void ForwardingTable::claim(std::set<std::uint32_t> tables) {
    claimed_ = std::move(tables);
    occupied_.insert(claimed_.begin(), claimed_.end());
    const auto default_for = [&](const babel::Address& any) {
        const KernelRoute route = placer_({babel::Prefix(any, 0)}, {Kind::unreachable});
        return Location{route.table, route.priority};
    };
    const std::array defaults{default_for({}), default_for(babel::Address::from_ipv4({}))};
    if (defaults == defaults_) {
        return;
    }
    for (const babel::Destination& destination : router_.table()) {
        if (router_.installed(destination).kind != Kind::none) {
            const Entry entry = entry_of(destination.key);
            Entry& row = exceptions_[destination.key];
            row.location = entry.location;
            row.owned = entry.owned;
        }
    }
    defaults_ = defaults;
}

ForwardingTable::Entry ForwardingTable::entry_of(const babel::RouteKey& key) const {
    const Entry* found = exceptions_.size() == 0 ? nullptr : exceptions_.find(key);
    return found != nullptr
               ? *found
               : Entry{key, true, babel::no_slot, defaults_[key.destination.is_ipv4()]};
}

void ForwardingTable::record(const Entry& entry) {
    if (!entry.owned || entry.location != defaults_[entry.key.destination.is_ipv4()]) {
        Entry& row = exceptions_[entry.key];
        row.location = entry.location;
        row.owned = entry.owned;
    } else if (Entry* row = exceptions_.size() == 0 ? nullptr : exceptions_.find(entry.key)) {
        exceptions_.erase(*row);
    }
}

void ForwardingTable::apply(std::span<const babel::RouteChange> changes) {
    while (!changes.empty()) {
        const auto part = changes.first(std::min(changes.size(), routes_per_batch));
        changes = changes.subspan(part.size());
        Batch batch;
        batch.requests.reserve(part.size());
        for (const babel::RouteChange& change : part) {
            plan(change, batch);
        }
        execute(batch);
    }
}

void ForwardingTable::plan(const babel::RouteChange& change, Batch& batch) {
    Entry entry = entry_of(change.key);
    const bool present = change.before.kind != Kind::none || entry.slot != babel::no_slot;
    const KernelRoute old{change.key, entry.location.table, entry.location.priority};
    if (change.after.kind == Kind::none) {
        batch.removals.push_back(old);
        record({change.key, true, {}, defaults_[change.key.destination.is_ipv4()]});
        return;
    }
    KernelRoute route = placer_(change.key, change.after);
    if (present && change.after.kind == Kind::unreachable) {
        route.table = old.table;
        route.priority = old.priority;
    }
    const Location location{route.table, route.priority};
    const bool moves = std::exchange(entry.location, location) != location;
    if (present && moves) {
        batch.removals.push_back(old);
    }
    entry.owned &= present && !moves;
    batch.requests.push_back(entry.owned ? replace_request(route) : add_request(route));
    batch.entries.push_back(entry);
}

void ForwardingTable::execute(Batch& batch) {
    const std::vector<int> errors = netlink_.execute(batch.requests);
    for (std::size_t i = 0; i < errors.size(); ++i) {
        Entry& entry = batch.entries[i];
        const bool was_owned = std::exchange(entry.owned, errors[i] == 0);
        record(entry);
        const babel::Destination* destination =
            auditing_ || errors[i] != 0 ? router_.table().find(entry.key) : nullptr;
        if (destination == nullptr) {
            continue;
        }
        if (errors[i] == 0) {
            verified_.insert(destination->slot);
        } else if (errors[i] == EEXIST) {
            // No retry: an event will tell us when the other route is deleted.
            log_conflict_("leaving another protocol's route to " + babel::to_string(entry.key) +
                          " in place; to install ours beside it, choose a priority with -k");
        } else {
            ++install_failures_;
            log_refusal_("cannot install the route to " + babel::to_string(entry.key) + ": " +
                         std::strerror(errors[i]));
            refused_.insert(destination->slot);
            retry_timer_.fire_within(retry_delay_);
            // The old next hop may by now route through us.
            if (was_owned) {
                batch.removals.push_back(
                    {entry.key, entry.location.table, entry.location.priority});
            }
        }
    }
    remove(batch.removals);
}

void ForwardingTable::remove(std::span<const KernelRoute> routes) {
    std::vector<Request> requests;
    requests.reserve(routes.size());
    for (const auto& route : routes) {
        requests.push_back(delete_request(route));
    }
    const auto errors = netlink_.execute(requests);
    for (std::size_t i = 0; i < routes.size(); ++i) {
        // The kernel has already removed a route whose device is gone.
        if (errors[i] != 0 && errors[i] != ESRCH) {
            log_refusal_("cannot remove the route to " + babel::to_string(routes[i].key) + ": " +
                         std::strerror(errors[i]));
        }
    }
}

void ForwardingTable::retry() {
    for (const babel::Slot slot : std::exchange(refused_, {}).list()) {
        const babel::Destination* destination = router_.table().at(slot);
        if (destination != nullptr && !entry_of(destination->key).owned) {
            repairs_.insert(slot);
        }
    }
    retry_delay_ = std::min(2 * retry_delay_, slowest_retry);
    repair();
}

void ForwardingTable::repair() {
    std::vector<KernelRoute> removals;
    for (; !unwanted_.empty() && removals.size() < routes_per_batch; unwanted_.pop_back()) {
        // If the Router has since selected a route for this key, the stale one blocks it.
        const KernelRoute& route = unwanted_.back();
        const babel::Destination* destination = wanted_at(route);
        if (destination == nullptr || !entry_of(route.key).owned) {
            removals.push_back(route);
            if (destination != nullptr) {
                repairs_.insert(destination->slot);
            }
        }
    }
    remove(removals);

    Batch batch;
    for (const babel::Slot slot : repairs_.take(routes_per_batch).list()) {
        const babel::Destination* destination = router_.table().at(slot);
        if (destination == nullptr) {
            continue;
        }
        // The Router is about to move a route whose device is gone.
        const babel::Forwarding wanted = router_.installed(*destination);
        if (wanted.kind == Kind::unreachable ||
            (wanted.kind == Kind::via && placer_(destination->key, wanted).target.device != 0)) {
            plan({destination->key, wanted, wanted}, batch);
        }
    }
    execute(batch);
    if (is_repairing()) {
        repair_timer_.fire_within({});
        return;
    }
    retry_delay_ = refused_.empty() ? first_retry : retry_delay_;
    unwanted_.shrink_to_fit();
    exceptions_.shrink();
}

const babel::Destination* ForwardingTable::wanted_at(const KernelRoute& route) const {
    const babel::Destination* destination = router_.table().find(route.key);
    const bool wanted = destination != nullptr &&
                        router_.installed(*destination).kind != Kind::none &&
                        entry_of(route.key).location == Location{route.table, route.priority};
    return wanted ? destination : nullptr;
}

bool ForwardingTable::handle_event(const KernelRoute& route) {
    if (wanted_at(route) == nullptr) {
        return false;
    }
    if (route.protocol != RTPROT_BABEL) {
        record({route.key, false, {}, {route.table, route.priority}});
    }
    return true;
}

void ForwardingTable::inherit(const KernelRoute& route) {
    if (route.protocol == RTPROT_BABEL && claimed_.contains(route.table)) {
        Entry& row = exceptions_[route.key];
        row.location = {route.table, route.priority};
        row.owned = true;
    }
}

void ForwardingTable::begin_audit() {
    verified_ = conflicting_ = {};
    unwanted_.clear();
    auditing_ = true;
}

void ForwardingTable::inspect(const KernelRoute& route) {
    const bool ours = route.protocol == RTPROT_BABEL;
    const babel::Destination* destination = wanted_at(route);
    if (destination == nullptr) {
        if (ours && claimed_.contains(route.table)) {
            unwanted_.push_back(route);
        }
        return;
    }
    if (!ours) {
        // With the same key and priority, the kernel would split traffic between it and ours.
        conflicting_.insert(destination->slot);
        unwanted_.push_back({route.key, route.table, route.priority});
    }
    const bool owned = !conflicting_.contains(destination->slot);
    record({route.key, owned, {}, {route.table, route.priority}});
    const babel::Forwarding forwarding = router_.installed(*destination);
    const KernelRoute wanted = placer_(route.key, forwarding);
    const bool misplaced =
        forwarding.kind == Kind::via &&
        Location{route.table, route.priority} != Location{wanted.table, wanted.priority};
    if (owned && !misplaced && route.target == wanted.target) {
        verified_.insert(destination->slot);
    }
}

void ForwardingTable::end_audit() {
    auditing_ = false;
    for (Entry& row : exceptions_) {
        const babel::Destination* destination = router_.table().find(row.key);
        if (destination == nullptr || router_.installed(*destination).kind == Kind::none) {
            exceptions_.erase(row);
        }
    }
    occupied_ = claimed_;
    for (const babel::Destination& destination : router_.table()) {
        if (router_.installed(destination).kind == Kind::none) {
            continue;
        }
        if (!verified_.contains(destination.slot)) {
            repairs_.insert(destination.slot);
        }
        occupied_.insert(entry_of(destination.key).location.table);
    }
    verified_ = conflicting_ = {};
    repair();
}

}  // namespace babeld
