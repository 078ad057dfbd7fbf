// Ties the load exchange and the Hello tuning to the routes and the neighbours.
#include "babel/load/branches.hpp"
#include "babel/router.hpp"

namespace babel {

std::uint8_t Router::capabilities() const {
    return wire::can_wake | (settings_.centrality ? wire::can_load : 0);
}

void Router::handle(Neighbour& from, const wire::Extension& container, Time now) {
    from.peer.last_container = now;
    if (std::exchange(from.peer.capabilities, container.capabilities) != container.capabilities) {
        review_soon(now);
    }
    for (const wire::Item& item : container.items) {
        if (const auto* status = std::get_if<wire::Status>(&item)) {
            from.router_id = status->router_id;
        } else if (const auto* wake = std::get_if<wire::Wake>(&item)) {
            handle(from, *wake, now);
        }
    }
    if (settings_.centrality && from.peer.can(wire::can_load)) {
        const LoadExchange::News news = exchange_.receive(interfaces_, from, container, now);
        if (news.own_report) {
            review_soon(now);
        }
        if (news.budget) {
            retune_soon(now);
        }
    }
}

/// A container goes with every scheduled IHU, so IHUs without any come from a stock router.
void Router::notice_downgrade(Neighbour& from, const wire::Ihu& ihu, Time now) {
    if (from.peer.capabilities != 0 &&
        now - from.peer.last_container > Duration(ihu.interval) * 7 / 2) {
        from.peer = {};
        exchange_.start_over(interface_at(from.ref.interface), from, now);
        review_soon(now);
    }
}

/// Calls `visit(origin, report, profile)` for the routers that are part of our network now.
template <class Visitor>
void Router::for_each_report(Visitor visit) const {
    for (const auto& [origin, report] : exchange_.directory().reports()) {
        const std::optional<wire::Profile> profile = wire::read_profile(report.attachment);
        if (profile &&
            (origin == settings_.id || !profile->announces || exchange_.table().reaches(origin))) {
            visit(origin, report, *profile);
        }
    }
}

std::map<RouterId, Load> Router::loads() const {
    std::map<RouterId, Load> loads;
    for_each_report([&](RouterId origin, const centrality::Report& report, const wire::Profile&) {
        loads[origin] = report.load;
    });
    if (settings_.centrality) {
        loads[settings_.id] = exchange_.table().own_load();
    }
    return loads;
}

/// Intervals follow the network at most once in four base intervals, and never its first tremor.
void Router::retune_soon(Time now) {
    next_retune_ = std::min(next_retune_, std::max(now + base_, retune_allowed_));
}

void Router::run_load_timers(Time now) {
    if (!settings_.centrality) {
        next_review_ = next_retune_ = never;
        return;
    }
    if (std::exchange(routes_moved_, false)) {
        moving_since_ = std::min(moving_since_, now);
        moved_at_ = now;
    }
    if (moving_since_ != never) {
        // Loads taken in mid-repair are soon wrong, and flooding them would slow the repair down.
        next_review_ = std::min(moved_at_ + 2 * base_, moving_since_ + 4 * base_);
    }
    if (next_review_ <= now) {
        review(now);
    }
    if (next_retune_ <= now) {
        retune(now);
    }
    exchange_.advance(interfaces_, now);
    if (moving_since_ == never && exchange_.table().revision() != reviewed_revision_) {
        review_soon(now);
    }
}

/// Brings our contributions, branches, claims and report up to date.
void Router::review(Time now) {
    bool changed = std::exchange(moving_since_, never) != never;
    if (changed) {
        Survey routes = survey(table_, settings_.id);
        exchange_.set_next_hops(routes.next_hops);
        rivals_ = std::move(routes.rivals);
        announces_ = routes.announces;
    }
    reviewed_revision_ = exchange_.table().revision();
    update_branches(interfaces_, rivals_.contains(settings_.id) || named_as_rival_, now);

    wire::Profile profile{announces_};
    for (const RouterId rival : rivals_) {
        if (rival != settings_.id && profile.rivals.size() < wire::Profile::max_rivals) {
            profile.rivals.push_back(rival);
        }
    }
    std::string claims = tuner_.claim(interfaces_, exchange_.table(), std::move(profile), now);
    next_review_ = exchange_.publish(interfaces_, std::move(claims), base_, now, changed);
    for (const Interface& interface : interfaces_) {
        for (const Neighbour& neighbour : interface.neighbours) {
            if (const Time settled = settles_at(interface, neighbour); settled > now) {
                next_review_ = std::min(next_review_, settled);
            }
        }
    }
    if (changed) {
        retune_soon(now);
    }
}

void Router::retune(Time now) {
    next_retune_ = never;
    retune_allowed_ = now + 4 * base_;
    std::vector<timers::Claim> claims;
    bool named = false;
    for_each_report([&](RouterId, const centrality::Report&, const wire::Profile& profile) {
        claims.insert(claims.end(), profile.claims.begin(), profile.claims.end());
        named |= std::count(profile.rivals.begin(), profile.rivals.end(), settings_.id) > 0;
    });
    if (std::exchange(named_as_rival_, named) != named) {
        review_soon(now);
    }
    if (tuner_.has_claims()) {
        tuner_.settle(interfaces_, std::move(claims), now);
    }
    spread_hellos(interfaces_, now);
}

}  // namespace babel
