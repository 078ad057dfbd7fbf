#include "babel/load/tuner.hpp"

#include "timers/claims.hpp"

#include <tuple>

#include "babel/load/branches.hpp"
#include "timers/phase.hpp"

namespace babel {
namespace {

using timers::Claim;
using timers::Reason;

/// Steps to a doubling of a link's load. Finer ones would only make reports change more often.
constexpr int link_steps = 16;

bool faces_stock(const Interface& interface) {
    return interface.has_neighbour_without(wire::can_load);
}

timers::Range range_of(const Interface& interface) {
    const InterfaceSettings& settings = interface.settings;
    timers::Range range = timers::Range::around(settings.hello_interval);
    range.min =
        std::min<Duration>(announced(settings.hello_interval_min.value_or(range.min)), range.base);
    range.max =
        std::max<Duration>(announced(settings.hello_interval_max.value_or(range.max)), range.base);
    // A stock router gives a link up after two missed Hellos, however close together they are, and
    // FRR counts fast ones as missed even when they arrive. Only the operator can know better.
    if (faces_stock(interface) && (!settings.hello_interval_min || interface.is_lossy())) {
        range.min = range.base;
    }
    // It takes nearly three of our intervals to miss us, ten times what an upgraded one takes. No
    // other use of the Hellos makes up for that.
    if (interface.any_usable(
            [](const Neighbour& n) { return !n.peer.can(wire::can_load) && n.peer.way_round; })) {
        range.max = range.base;
    }
    return range;
}

}  // namespace

Load entering_load(const Interface& interface, const std::map<NeighbourId, Load>& loads) {
    Load total = 0;
    for (const Neighbour& neighbour : interface.neighbours) {
        const auto found = loads.find(neighbour.ref.id);
        total += found == loads.end() ? 0 : found->second;
    }
    return total;
}

Tuner::Demand Tuner::link_demand(const Interface& interface, Load entering, Time now) {
    if (interface.any_usable([&](const Neighbour& n) { return settles_at(interface, n) > now; })) {
        return {Reason::learning};
    }
    timers::Range range = range_of(interface);
    const LinkRole role = role_of(interface);
    // IHUs ride with Hellos, and on a lossy link too few of them would let its cost lapse.
    const bool lossy = interface.is_lossy();
    if (role == LinkRole::stub) {
        return lossy ? Demand{Reason::lossy_link} : Demand{Reason::stub, timers::stub_claim(range)};
    }
    Reason reason = Reason::link_load;
    if (faces_stock(interface)) {
        reason = Reason::estimated_load;
    }
    if (!interface.settings.hello_interval_max) {
        range = range.for_a_way_round();
    }
    if (interface.any_usable([](const Neighbour& n) { return !n.detector.answers_probes(); })) {
        // Its neighbour has only our Hellos to go by.
        range.max = range.base;
    }
    if (lossy || role == LinkRole::gateway_branch) {
        range.max = range.base;
        reason = lossy ? Reason::lossy_link : Reason::gateway_branch;
    }
    return {reason, timers::link_claim(range, wire::rounded_claim_load(entering, link_steps))};
}

void Tuner::allow_for_waking(std::span<const Interface> interfaces, Load own_load) {
    std::vector<Claim*> claims;
    for (std::size_t index = 0; index < demandes_.size(); ++index) {
        if (auto& claim = demandes_[index].claim; claim && claim->pace == timers::Pace::stepped &&
                                                  interfaces[index].settings.fast_repair &&
                                                  !faces_stock(interfaces[index])) {
            claims.push_back(&*claim);
        }
    }
    timers::allow_for_waking(claims, own_load);
    for (Claim* claim : claims) {
        claim->load = wire::rounded_claim_load(claim->load, link_steps);
    }
}

std::string Tuner::claim(std::span<Interface> interfaces, const centrality::LoadTable& table,
                         wire::Profile profile, Time now) {
    const std::map<NeighbourId, Load> loads = table.load_by_neighbour();
    const Load own_load = table.own_load();
    const auto degree = static_cast<std::uint32_t>(
        std::count_if(interfaces.begin(), interfaces.end(),
                      [](const Interface& i) { return i.usable_count() > 0; }));
    demandes_.clear();
    for (const Interface& interface : interfaces) {
        Demand& demand = demandes_.emplace_back();
        if (interface.settings.hello_policy == timers::Policy::fixed) {
            continue;
        }
        if (interface.usable_count() == 0) {
            demand.reason = Reason::no_neighbour;
        } else if (interface.settings.hello_policy == timers::Policy::node) {
            Claim claim = timers::node_claim(range_of(interface), own_load, degree);
            claim.load = wire::rounded_claim_load(claim.load, 128);
            claim.count = 1;
            demand = {Reason::node_load, claim};
        } else {
            demand = link_demand(interface, entering_load(interface, loads), now);
        }
    }

    allow_for_waking(interfaces, own_load);

    // A hub's claims may not fit in a report. Coarser loads merge; if that is not enough, the
    // last interfaces stay out of the budget.
    std::string encoded;
    std::size_t claimants = demandes_.size();
    for (int steps = link_steps;; steps /= 2) {
        profile.claims.clear();
        for (const Demand& demand : demandes_) {
            if (demand.claim) {
                profile.claims.push_back(*demand.claim);
            }
        }
        profile.claims = timers::merged(std::move(profile.claims));
        encoded = wire::write_profile(profile);
        if (encoded.size() <= wire::LoadReport::max_attachment) {
            break;
        }
        if (steps <= 1) {
            demandes_[--claimants] = {};
        }
        for (Demand& demand : demandes_) {
            if (demand.claim) {
                demand.claim->load =
                    wire::rounded_claim_load(demand.claim->load, std::max(steps / 2, 1));
            }
        }
    }

    for (Interface& interface : interfaces) {
        if (interface.up && !demandes_[index_of(interface.id)].claim) {
            interface.schedule.set_interval(interface.base(), now);
        }
    }
    return encoded;
}

void Tuner::settle(std::span<Interface> interfaces, double scale, Time now) const {
    for (std::size_t index = 0; index < demandes_.size(); ++index) {
        if (const auto& claim = demandes_[index].claim; claim && interfaces[index].up) {
            interfaces[index].schedule.set_interval(timers::interval_at(*claim, scale), now);
        }
    }
}

bool Tuner::has_claims() const {
    return std::any_of(demandes_.begin(), demandes_.end(),
                       [](const Demand& demand) { return demand.claim; });
}

Reason Tuner::reason(const Interface& interface) const {
    const auto index = index_of(interface.id);
    if (index >= demandes_.size()) {
        const bool tuned = interface.settings.hello_policy != timers::Policy::fixed;
        return tuned ? Reason::learning : Reason::fixed;
    }
    const auto& [reason, claim] = demandes_[index];
    if (claim && (reason == Reason::node_load || reason == Reason::link_load ||
                  reason == Reason::estimated_load)) {
        if (faces_stock(interface) && interface.schedule.interval() == claim->range.base) {
            return Reason::stock_neighbour;
        }
        if (interface.schedule.interval() == claim->range.min) {
            return Reason::at_minimum;
        }
        if (interface.schedule.interval() == claim->range.max) {
            return Reason::at_maximum;
        }
    }
    return reason;
}

void spread_hellos(std::span<Interface> interfaces, Time now) {
    std::vector<Interface*> chosen;
    std::vector<timers::Beat> beats;
    Duration period{};
    for (Interface& interface : interfaces) {
        // A neighbour on a stub link has no way to wake the others.
        if (!interface.up || !interface.settings.fast_repair ||
            role_of(interface) == LinkRole::stub) {
            continue;
        }
        const Schedule& schedule = interface.schedule;
        if (const auto phase = schedule.phase();
            phase && (chosen.empty() || schedule.update_interval() == period)) {
            period = schedule.update_interval();
            chosen.push_back(&interface);
            beats.push_back({schedule.interval(), *phase});
        }
    }
    const std::vector<timers::Beat> better = timers::spread(beats, period);
    for (std::size_t index = 0; index < chosen.size(); ++index) {
        const Duration interval = beats[index].interval;
        const Duration by =
            ((beats[index].offset - better[index].offset) % interval + interval) % interval;
        if (by > Duration{}) {
            chosen[index]->schedule.advance_phase(by, now);
        }
    }
}

}  // namespace babel
