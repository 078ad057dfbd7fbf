// Ties the load exchange and the Hello tuning to the routes and the neighbours.
#include "babel/load/branches.hpp"
#include "babel/load/estimate.hpp"
#include "babel/router.hpp"

namespace babel {
namespace {

/// Reports that no route vouches for could be made up without end, and so could claims. These
/// limits keep the work of a retuning too short to delay a probe's answer.
constexpr std::size_t max_unrouted_reports = 256;
constexpr std::size_t max_claims = 1 << 15;

/// A neighbour's capabilities, with `can_load` set only if it computes our measure.
std::uint8_t seen_under(Measure measure, std::uint8_t capabilities) {
    if (measure == Measure::load) {
        return capabilities;
    }
    if ((capabilities & wire::can_load) != 0) {
        return (capabilities ^ wire::can_load) | wire::can_betweenness;
    }
    return (capabilities & wire::can_betweenness) != 0
               ? capabilities ^ wire::can_betweenness ^ wire::can_load
               : capabilities;
}

}  // namespace

std::uint8_t Router::capabilities() const {
    const std::uint8_t measure =
        settings_.measure == Measure::load ? wire::can_load : wire::can_betweenness;
    return wire::can_wake | (settings_.centrality ? measure : 0);
}

void Router::handle(Neighbour& from, const wire::Extension& container, Time now) {
    from.peer.last_container = now;
    const std::uint8_t seen = seen_under(settings_.measure, container.capabilities);
    if (std::exchange(from.peer.capabilities, seen) != seen) {
        if (from.is_usable()) {
            exchange_.start_over(interface_at(from.ref.interface), from, now);
            routes_moved_ = true;
        }
        review_soon(now);
    }
    for (const wire::Item& item : container.items) {
        if (const auto* status = std::get_if<wire::Status>(&item)) {
            from.router_id = status->router_id;
        } else if (const auto* wake = std::get_if<wire::Wake>(&item)) {
            handle(from, *wake, now);
        } else if (const auto* pause = std::get_if<wire::Pause>(&item)) {
            handle(from, *pause, now);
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
        routes_moved_ = true;
    }
}

void Router::report_traffic(double rate, Time now) {
    const Load before = traffic_.value();
    traffic_.record(rate);
    if (traffic_.value() != before) {
        routes_moved_ = true;
        review_soon(now);
    }
}

/// Calls `visit(origin, report, profile)` for the routers that are part of our island now.
template <class Visitor>
void Router::for_each_report(Visitor visit) const {
    std::size_t unrouted = 0;
    for (const auto& [origin, report] : exchange_.directory().reports()) {
        const bool ours = origin == settings_.id;
        if (!ours && !exchange_.table().reaches(origin) &&
            (wire::announces(report.attachment) || ++unrouted > max_unrouted_reports)) {
            continue;
        }
        const std::optional<wire::Profile> profile = wire::read_profile(report.attachment);
        if (profile && (ours || island_.counts(profile->roll_call))) {
            visit(origin, report, *profile);
        }
    }
}

bool Router::reaches_beyond_island() const {
    const std::vector<RouterId> reachable = exchange_.table().reachable();
    return estimating_ || std::any_of(reachable.begin(), reachable.end(), [&](RouterId id) {
               return exchange_.directory().find(id) == nullptr;
           });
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
    if (std::min(next_retune_, island_.deadline()) <= now) {
        retune(now);
    }
    exchange_.advance(interfaces_, now);
    if (moving_since_ == never && exchange_.table().revision() != reviewed_revision_) {
        review_soon(now);
    }
}

/// Brings our next hops, our weight and the estimates for stock neighbours up to date.
void Router::follow_routes(Time now) {
    Survey routes = survey(table_, settings_.id);
    exchange_.set_next_hops(interfaces_, routes, settings_.measure, now);

    const LoadWeight weight = settings_.weight;
    const auto addresses = weight.kind == LoadWeight::Kind::addresses
                               ? count_addresses(table_, settings_.id)
                               : centrality::RouterMap<Load>();
    const auto weight_of = [&](RouterId id) -> Load {
        if (weight.kind == LoadWeight::Kind::addresses) {
            return addresses.find(id) == nullptr ? 0 : *addresses.find(id);
        }
        if (weight.kind == LoadWeight::Kind::traffic) {
            return traffic_.value();
        }
        return id == settings_.id ? weight.number : 1;
    };
    exchange_.table().set_weight(weight_of(settings_.id));
    estimating_ = std::any_of(interfaces_.begin(), interfaces_.end(), [](const Interface& i) {
        return i.has_neighbour_without(wire::can_load);
    });
    if (estimating_) {
        find_ways_round(interfaces_, table_, routes, now);
        estimate_contributions(interfaces_, routes, settings_.id, weight_of, exchange_.table(),
                               now);
    }
    rivals_ = std::move(routes.rivals);
    announces_ = routes.announces;
    announces_default_ = routes.announces_default;
}

/// Brings our contributions, branches, claims and report up to date.
void Router::review(Time now) {
    bool changed = std::exchange(moving_since_, never) != never;
    if (changed || exchange_.has_new_path_counts()) {
        follow_routes(now);
    }
    reviewed_revision_ = exchange_.table().revision();
    const bool mixed = reaches_beyond_island();
    island_.watch(interfaces_, mixed && exchange_.directory().reports().size() > 1, base_, now);
    // A stock router that sees a second default route has no way to name us as its rival.
    update_branches(
        interfaces_,
        rivals_.contains(settings_.id) || named_as_rival_ || (announces_default_ && mixed), now);

    wire::Profile profile{.announces = announces_, .roll_call = island_.roll_call()};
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
    std::uint32_t roll_call = 0;
    island_.advance(base_, now);
    for_each_report([&](RouterId, const centrality::Report&, const wire::Profile& profile) {
        if (claims.size() < max_claims) {
            claims.insert(claims.end(), profile.claims.begin(), profile.claims.end());
        }
        roll_call = std::max(roll_call, profile.roll_call);
        named |= std::count(profile.rivals.begin(), profile.rivals.end(), settings_.id) > 0;
    });
    const bool called = island_.hear(roll_call, base_, now);
    if (std::exchange(named_as_rival_, named) != named || called) {
        review_soon(now);
    }
    if (tuner_.has_claims()) {
        tuner_.settle(interfaces_, std::move(claims), now);
    }
    spread_hellos(interfaces_, now);
}

}  // namespace babel
