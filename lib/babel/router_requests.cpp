// Route requests and seqno requests (RFC 8966, section 3.8).
#include "babel/router.hpp"

namespace babel {
namespace {

using namespace std::chrono_literals;

constexpr std::uint8_t initial_hop_count = 64;
constexpr int max_resends = 3;

template <class Value>
bool contains(const std::vector<Value>& values, const Value& wanted) {
    return std::find(values.begin(), values.end(), wanted) != values.end();
}

/// Section 3.8.1.2: the selected route, else a feasible one, else any; never back to a requester.
const Route* route_towards_origin(const Destination& destination, const PendingRequest& request) {
    const auto rank = [&](const Route& route) {
        return std::tuple(destination.selected_id != route.from.id, !destination.is_feasible(route),
                          route.metric);
    };
    const Route* best = nullptr;
    for (const Route& route : destination.routes) {
        if (route.metric.is_finite() && !contains(request.requesters, route.from) &&
            (best == nullptr || rank(route) < rank(*best))) {
            best = &route;
        }
    }
    return best;
}

/// Whether a neighbour that has the request can still take it towards the origin.
bool is_under_way(const Destination& destination, const PendingRequest& request) {
    return std::any_of(
        destination.routes.begin(), destination.routes.end(), [&](const Route& route) {
            return route.metric.is_finite() && contains(request.asked, route.from.id) &&
                   !contains(request.requesters, route.from);
        });
}

}  // namespace

void Router::send_request(NeighbourRef to, const wire::Tlv& request, Time now) {
    if (const Neighbour* neighbour = find(to); neighbour != nullptr && neighbour->is_usable()) {
        post(interface_at(to.interface), neighbour->address, Haste::urgent, now)
            .requests.push_back(request);
    }
}

bool Router::may_answer(Neighbour& from, Time now) {
    const bool allowed = from.answers.allows(limits_.replies, now);
    refused_.replies += allowed ? 0 : 1;
    return allowed;
}

void Router::handle(Neighbour& from, const wire::RouteRequest& request, Time now) {
    Interface& interface = interface_at(from.ref.interface);
    if (!may_answer(from, now)) {
        return;
    }
    if (request.key) {
        Parcel& parcel = post(interface, from.address, Haste::urgent, now);
        if (const Destination* destination = table_.find(*request.key)) {
            parcel.updates.insert(destination->slot);
        } else {
            parcel.unknown.push_back(*request.key);
        }
    } else {
        interface.schedule.add_dump(now + random_.jitter(interface.base() / 8));
    }
}

void Router::answer(NeighbourRef requester, const Destination& destination, Time now) {
    Interface& interface = interface_at(requester.interface);
    if (const Neighbour* neighbour = find(requester); neighbour != nullptr && interface.up) {
        // Split horizon would turn a multicast answer into a retraction.
        const bool hidden =
            interface.settings.split_horizon && advert_for(destination).learnt_on == interface.id;
        post(interface, hidden ? Recipient(neighbour->address) : Recipient(), Haste::urgent, now)
            .updates.insert(destination.slot);
    }
}

void Router::handle(Neighbour& from, const wire::SeqnoRequest& request, Time now) {
    Destination* found = table_.find(request.key);
    if (found == nullptr || !may_answer(from, now)) {
        return;
    }
    const Advert advert = advert_for(*found);
    if (!advert.metric.is_finite()) {
        return;
    }
    if (advert.satisfies(request.router_id, request.seqno)) {
        answer(from.ref, *found, now);
    } else if (request.router_id == settings_.id) {
        raise_seqno(request.seqno, now);
        answer(from.ref, *found, now);
    } else if (request.hop_count >= 2) {
        PendingRequest* made = pending(*found, request.router_id, request.seqno, now);
        if (made == nullptr) {
            return;
        }
        PendingRequest& entry = *made;
        // A repeat after this long is no duplicate: the requester thinks the first was lost.
        if (now - entry.asked_at >= request_timeout(from.ref, 0) / 2) {
            entry.asked.clear();
        }
        if (!contains(entry.requesters, from.ref)) {
            entry.requesters.push_back(from.ref);
        }
        entry.hop_count = static_cast<std::uint8_t>(request.hop_count - 1);
        forward(*found, entry, now);
    }
}

std::span<PendingRequest> Router::requests_of(const Destination& destination) {
    return destination.has_requests ? requests_.at(destination.slot) : std::span<PendingRequest>();
}

template <class Predicate>
void Router::drop_requests(Destination& destination, Predicate doomed) {
    if (!destination.has_requests) {
        return;
    }
    const auto entry = requests_.find(destination.slot);
    request_count_ -= std::erase_if(entry->second, doomed);
    if (entry->second.empty()) {
        requests_.erase(entry);
        destination.has_requests = false;
    }
}

void Router::keep_until(Slot slot, PendingRequest& request, Time expiry) {
    if (expiry > request.expiry) {
        revisits_.erase({std::exchange(request.expiry, expiry), slot});
        revisits_.emplace(expiry, slot);
    }
}

/// The table's entry for this request, made or raised to `seqno` as needed. Null at the limit.
PendingRequest* Router::pending(Destination& destination, RouterId id, Seqno seqno, Time now) {
    const std::span<PendingRequest> requests = requests_of(destination);
    PendingRequest* const end = requests.data() + requests.size();
    PendingRequest* request = std::find_if(
        requests.data(), end, [&](const PendingRequest& other) { return other.router_id == id; });
    if (request == end) {
        if (request_count_ >= limits_.requests) {
            ++refused_.requests;
            return nullptr;
        }
        ++request_count_;
        destination.has_requests = true;
        request = &requests_[destination.slot].emplace_back(
            PendingRequest{.router_id = id, .seqno = seqno, .asked_at = now, .expiry = now});
    } else if (seqno.newer_than(request->seqno)) {
        // Those who wait for the lower seqno are served by the higher one too.
        *request = {id,    seqno, request->hop_count, std::move(request->requesters), {}, now,
                    never, 0,     request->expiry};
    }
    if (request->expiry < now + 2 * base_) {
        keep_until(destination.slot, *request, now + 4 * base_);
    }
    return request;
}

void Router::forward(Destination& destination, PendingRequest& request, Time now) {
    const Route* route = route_towards_origin(destination, request);
    if (route != nullptr && !contains(request.asked, route->from.id)) {
        request.asked.push_back(route->from.id);
        request.asked_at = now;
        send_request(route->from,
                     wire::SeqnoRequest{destination.key, request.router_id, request.seqno,
                                        request.hop_count},
                     now);
    }
}

/// Appendix B's two seconds at a Hello interval of four, doubling. With fast repair each hop is
/// acknowledged, and the first repeat comes as soon as an answer could have crossed a network.
Duration Router::request_timeout(NeighbourRef to, int resends) {
    const Interface& interface = interface_at(to.interface);
    const Duration usual = interface.base() / 2;
    const Neighbour* neighbour = find(to);
    if (!interface.settings.fast_repair || neighbour == nullptr) {
        return usual * (1 << resends);
    }
    const Duration first = 4 * neighbour->detector.round_trip().timeout(usual);
    return std::min(first * (1 << (2 * resends)), usual * (1 << resends));
}

void Router::request_seqno(Destination& destination, const Route& route, Seqno seqno, Time now) {
    destination.asking = true;
    PendingRequest* made = pending(destination, route.router_id, seqno, now);
    if (made == nullptr) {
        unasked_.insert(destination.slot);
        return;
    }
    PendingRequest& request = *made;
    if (request.resend_at == never) {
        request.resend_at = now + request_timeout(route.from, request.resends);
        revisits_.emplace(request.resend_at, destination.slot);
        keep_until(destination.slot, request, request.resend_at + base_);
    }
    if (!contains(request.asked, route.from.id)) {
        request.asked.push_back(route.from.id);
        request.asked_at = now;
        send_request(
            route.from,
            wire::SeqnoRequest{destination.key, route.router_id, request.seqno, initial_hop_count},
            now);
    }
}

/// One of ours that finds another way tells us at once. A stock router may not, unless asked.
void Router::request_from_stock_neighbours(const Destination& destination, RouterId lost,
                                           Time now) {
    const Source* source = destination.source(lost);
    for (Interface& interface : interfaces_) {
        if (source != nullptr && interface.has_neighbour_without(wire::can_wake)) {
            post(interface, {}, Haste::urgent, now)
                .requests.emplace_back(wire::SeqnoRequest{destination.key, lost,
                                                          source->seqno.next(), initial_hop_count});
        }
    }
}

/// Passes answers on, and asks for what we need ourselves (section 3.8.2).
void Router::follow_up_requests(Destination& destination, Time now) {
    // After the last resend we rest. The neighbour's next periodic update starts us off again.
    bool resting = false;
    for (PendingRequest& request : requests_of(destination)) {
        const Advert advert = advert_for(destination);
        if (advert.satisfies(request.router_id, request.seqno)) {
            for (const NeighbourRef requester : std::exchange(request.requesters, {})) {
                answer(requester, destination, now);
            }
        } else if (advert.metric.is_finite() && !request.requesters.empty() &&
                   now < request.expiry && !is_under_way(destination, request)) {
            // The route that the request went down has gone, and the request with it.
            forward(destination, request, now);
        }
        if (request.resend_at <= now) {
            request.resend_at = never;
            request.asked.clear();
            if (++request.resends > max_resends) {
                revisits_.erase({request.expiry, destination.slot});
                request.expiry = now;
                resting = true;
            }
        }
    }
    drop_requests(destination,
                  [&](const PendingRequest& request) { return request.expiry <= now; });
    if (resting) {
        return;
    }

    destination.asking = false;
    const Route* selected = destination.selected();
    for (const Route& route : destination.routes) {
        const Source* source = destination.source(route.router_id);
        if (destination.local || source == nullptr || !route.metric.is_finite() ||
            !route.installable) {
            continue;
        }
        if (&route == selected ? route.outdated : selected == nullptr) {
            request_seqno(destination, route, source->seqno.next(), now);
        } else if (selected != nullptr && route.metric < selected->metric &&
                   !destination.is_feasible(route)) {
            // A better route that only lags behind needs no new seqno from the origin.
            const bool lags = route.advertised < source->metric;
            request_seqno(destination, route, lags ? source->seqno : source->seqno.next(), now);
        }
    }
    // An answered request makes room for another at once.
    drop_requests(destination, [&](const PendingRequest& request) {
        return !destination.asking && request.requesters.empty() &&
               advert_for(destination).satisfies(request.router_id, request.seqno);
    });
}

}  // namespace babel
