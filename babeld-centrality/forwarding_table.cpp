#include "forwarding_table.hpp"

#include <algorithm>

namespace babeld {
namespace {

using Kind = babel::Forwarding::Kind;

constexpr babel::Duration first_retry = std::chrono::milliseconds(250);
constexpr babel::Duration slowest_retry = std::chrono::seconds(4);
/// A few milliseconds of the kernel's time.
constexpr std::size_t routes_in_a_turn = 512;

}  // namespace

struct ForwardingTable::Batch {
    std::vector<Request> requests;
    /// For each request, as it was before.
    std::vector<Standing> standings;
    std::vector<KernelRoute> removals;
};

ForwardingTable::ForwardingTable(EventLoop& loop, Netlink& netlink, const babel::Router& router,
                                 Placer place)
    : netlink_(netlink),
      router_(router),
      place_(std::move(place)),
      repair_timer_(loop, [this] { repair(); }),
      retry_timer_(loop, [this] { retry(); }),
      retry_delay_(first_retry) {}

ForwardingTable::~ForwardingTable() {
    try {
        for (const babel::Destination& destination : router_.table()) {
            if (!left_ && router_.installed(destination).kind != Kind::none) {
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
    const auto usual_for = [&](const babel::Address& any) {
        const KernelRoute route = place_({babel::Prefix(any, 0)}, {Kind::unreachable});
        return Place{route.table, route.priority};
    };
    const std::array usual{usual_for({}), usual_for(babel::Address::from_ipv4({}))};
    if (usual == usual_) {
        return;
    }
    for (const babel::Destination& destination : router_.table()) {
        if (router_.installed(destination).kind != Kind::none) {
            const Standing standing = standing_of(destination.key);
            Standing& row = unusual_[destination.key];
            row.place = standing.place;
            row.owned = standing.owned;
        }
    }
    usual_ = usual;
}

ForwardingTable::Standing ForwardingTable::standing_of(const babel::RouteKey& key) const {
    const Standing* found = unusual_.size() == 0 ? nullptr : unusual_.find(key);
    return found != nullptr
               ? *found
               : Standing{key, true, babel::no_slot, usual_[key.destination.is_ipv4()]};
}

void ForwardingTable::record(const Standing& standing) {
    if (!standing.owned || standing.place != usual_[standing.key.destination.is_ipv4()]) {
        Standing& row = unusual_[standing.key];
        row.place = standing.place;
        row.owned = standing.owned;
    } else if (Standing* row = unusual_.size() == 0 ? nullptr : unusual_.find(standing.key)) {
        unusual_.erase(*row);
    }
}

void ForwardingTable::apply(std::span<const babel::RouteChange> changes) {
    while (!changes.empty()) {
        const auto part = changes.first(std::min(changes.size(), routes_in_a_turn));
        changes = changes.subspan(part.size());
        Batch batch;
        batch.requests.reserve(part.size());
        for (const babel::RouteChange& change : part) {
            plan(change, batch);
        }
        carry_out(batch);
    }
}

void ForwardingTable::plan(const babel::RouteChange& change, Batch& batch) {
    Standing standing = standing_of(change.key);
    const bool present = change.before.kind != Kind::none || standing.slot != babel::no_slot;
    const KernelRoute old{change.key, standing.place.table, standing.place.priority};
    if (change.after.kind == Kind::none) {
        batch.removals.push_back(old);
        record({change.key, true, {}, usual_[change.key.destination.is_ipv4()]});
        return;
    }
    KernelRoute route = place_(change.key, change.after);
    if (present && change.after.kind == Kind::unreachable) {
        route.table = old.table;
        route.priority = old.priority;
    }
    const Place place{route.table, route.priority};
    const bool moves = std::exchange(standing.place, place) != place;
    if (present && moves) {
        batch.removals.push_back(old);
    }
    standing.owned &= present && !moves;
    batch.requests.push_back(standing.owned ? replace_request(route) : add_request(route));
    batch.standings.push_back(standing);
}

void ForwardingTable::carry_out(Batch& batch) {
    const std::vector<int> errors = netlink_.execute(batch.requests);
    for (std::size_t i = 0; i < errors.size(); ++i) {
        Standing& standing = batch.standings[i];
        const bool was_owned = std::exchange(standing.owned, errors[i] == 0);
        record(standing);
        const babel::Destination* destination =
            auditing_ || errors[i] != 0 ? router_.table().find(standing.key) : nullptr;
        if (destination == nullptr) {
            continue;
        }
        if (errors[i] == 0) {
            verified_.insert(destination->slot);
        } else if (errors[i] == EEXIST) {
            // Its deletion will be noticed, so there is no need to try again.
            log_conflict_("leaving another protocol's route to " + babel::to_string(standing.key) +
                          " in place; to install ours beside it, choose a priority with -k");
        } else {
            ++install_failures_;
            log_refusal_("cannot install the route to " + babel::to_string(standing.key) + ": " +
                         std::strerror(errors[i]));
            refused_.insert(destination->slot);
            retry_timer_.fire_within(retry_delay_);
            // The old next hop may by now route through us.
            if (was_owned) {
                batch.removals.push_back(
                    {standing.key, standing.place.table, standing.place.priority});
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
        // A route goes by itself with its link.
        if (errors[i] != 0 && errors[i] != ESRCH) {
            log_refusal_("cannot remove the route to " + babel::to_string(routes[i].key) + ": " +
                         std::strerror(errors[i]));
        }
    }
}

void ForwardingTable::retry() {
    for (const babel::Slot slot : std::exchange(refused_, {}).list()) {
        const babel::Destination* destination = router_.table().at(slot);
        if (destination != nullptr && !standing_of(destination->key).owned) {
            repairs_.insert(slot);
        }
    }
    retry_delay_ = std::min(2 * retry_delay_, slowest_retry);
    repair();
}

void ForwardingTable::repair() {
    std::vector<KernelRoute> removals;
    for (; !unwanted_.empty() && removals.size() < routes_in_a_turn; unwanted_.pop_back()) {
        // It may have become wanted since, and then stands in the way of ours.
        const KernelRoute& route = unwanted_.back();
        const babel::Destination* destination = wanted_at(route);
        if (destination == nullptr || !standing_of(route.key).owned) {
            removals.push_back(route);
            if (destination != nullptr) {
                repairs_.insert(destination->slot);
            }
        }
    }
    remove(removals);

    Batch batch;
    for (const babel::Slot slot : repairs_.take(routes_in_a_turn).list()) {
        const babel::Destination* destination = router_.table().at(slot);
        if (destination == nullptr) {
            continue;
        }
        // The Router is about to move a route whose link has gone.
        const babel::Forwarding wanted = router_.installed(*destination);
        if (wanted.kind == Kind::unreachable ||
            (wanted.kind == Kind::via && place_(destination->key, wanted).target.link != 0)) {
            plan({destination->key, wanted, wanted}, batch);
        }
    }
    carry_out(batch);
    if (is_repairing()) {
        repair_timer_.fire_within({});
        return;
    }
    retry_delay_ = refused_.empty() ? first_retry : retry_delay_;
    unwanted_.shrink_to_fit();
    unusual_.shrink();
}

const babel::Destination* ForwardingTable::wanted_at(const KernelRoute& route) const {
    const babel::Destination* destination = router_.table().find(route.key);
    const bool wanted = destination != nullptr &&
                        router_.installed(*destination).kind != Kind::none &&
                        standing_of(route.key).place == Place{route.table, route.priority};
    return wanted ? destination : nullptr;
}

bool ForwardingTable::notice(const KernelRoute& route) {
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
        Standing& row = unusual_[route.key];
        row.place = {route.table, route.priority};
        row.owned = true;
    }
}

void ForwardingTable::begin_audit() {
    verified_ = contested_ = {};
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
        // One of ours beside it would share its traffic.
        contested_.insert(destination->slot);
        unwanted_.push_back({route.key, route.table, route.priority});
    }
    const bool owned = !contested_.contains(destination->slot);
    record({route.key, owned, {}, {route.table, route.priority}});
    if (owned && route.target == place_(route.key, router_.installed(*destination)).target) {
        verified_.insert(destination->slot);
    }
}

void ForwardingTable::end_audit() {
    auditing_ = false;
    for (Standing& row : unusual_) {
        const babel::Destination* destination = router_.table().find(row.key);
        if (destination == nullptr || router_.installed(*destination).kind == Kind::none) {
            unusual_.erase(row);
        }
    }
    occupied_ = claimed_;
    for (const babel::Destination& destination : router_.table()) {
        if (router_.installed(destination).kind == Kind::none) {
            continue;
        }
        const Place place = standing_of(destination.key).place;
        const KernelRoute wanted = place_(destination.key, router_.installed(destination));
        if (!verified_.contains(destination.slot) ||
            (router_.installed(destination).kind == Kind::via &&
             place != Place{wanted.table, wanted.priority})) {
            repairs_.insert(destination.slot);
        }
        occupied_.insert(place.table);
    }
    verified_ = contested_ = {};
    repair();
}

}  // namespace babeld
