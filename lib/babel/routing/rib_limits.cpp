// Sharing the room in the table among the neighbours. See "Limits" in docs/reference/daemon.md.
#include "babel/routing/rib.hpp"

namespace babel {
namespace {

using namespace std::chrono_literals;

/// Enough to tell the origin of a leak from the routers that it crowds out.
constexpr std::size_t sample_size = 16;

}  // namespace

Route& Rib::add_route(Destination& destination, const Route& route) {
    Holding& holding = holdings_[route.from.id];
    holding.slots.insert(destination.slot);
    ++holding.count;
    ++route_count_;
    return destination.routes.push_back(route);
}

void Rib::uncount(Slot slot, NeighbourId from) {
    const auto holding = holdings_.find(from);
    holding->second.slots.erase(slot);
    --route_count_;
    if (--holding->second.count == 0) {
        holdings_.erase(holding);
    }
}

/// Whether a new route is taken. Prefixes that have lost theirs take room for a while too.
bool Rib::admits(Neighbour& from, const wire::Update& update, bool known, const Context& context) {
    if (update.key.destination.is_martian() || update.key.source.is_martian()) {
        return false;
    }
    const NeighbourId id = from.ref.id;
    const bool room =
        (known || new_prefixes_.take(id, update.router_id, table_.size() - local_count_,
                                     2 * limits_.routes)) &&
        (route_count_ < limits_.routes || make_room(id, update.router_id, context));
    if (!room) {
        ++refused_.routes;
        note_crowded_out(from.ref);
        if (from.next_leak_report <= context.now) {
            from.next_leak_report = context.now + 1min;
            context.output.events.push_back({.kind = NeighbourEvent::Kind::too_many_routes,
                                             .interface = from.ref.interface,
                                             .address = from.address,
                                             .origin = update.router_id});
        }
    }
    return room;
}

/// Takes a route from the neighbour that has most, and there from the origin that has most. If that
/// neighbour is `from` itself, which may just be passing a leak on, a small origin displaces a
/// large one.
bool Rib::make_room(NeighbourId from, RouterId origin, const Context& context) {
    const auto count_of = [](const auto& entry) { return entry.second.count; };
    const auto own = holdings_.find(from);
    const std::uint64_t held = own == holdings_.end() ? 0 : own->second.count;
    auto largest =
        held > route_count_ / 2 ? own : std::ranges::max_element(holdings_, {}, count_of);
    if (largest != holdings_.end() && largest->second.count <= held + 1) {
        largest = own;
    }
    if (largest == holdings_.end()) {
        return false;
    }
    const NeighbourId victim = largest->first;
    std::array<RouterId, sample_size> origins{};
    std::array<Slot, sample_size> slots{};
    for (std::size_t at = 0; at < sample_size; ++at) {
        slots[at] = largest->second.slots.draw(context.random);
        origins[at] = table_.at(slots[at])->route_from(victim)->router_id;
        if (victim == from && origins[at] == origin) {
            return false;
        }
    }
    const auto votes = [&](RouterId id) { return std::ranges::count(origins, id); };
    const auto* const commonest = std::ranges::max_element(origins, {}, votes);
    if (victim == from && 2 * votes(*commonest) < std::ssize(origins)) {
        return false;
    }
    Destination& loser = *table_.at(slots[commonest - origins.begin()]);
    if (loser.selected_id == victim) {
        note_reroute(loser, Reroute::Cause::displaced);
    }
    note_crowded_out(loser.route_from(victim)->from);
    erase_routes(loser, [&](const Route& route) { return route.from.id == victim; });
    backlog_.insert(loser.slot);
    movement_.routes = true;
    sweep_by(context.now + context.base);
    return true;
}

}  // namespace babel
