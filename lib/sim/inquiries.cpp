#include "sim/inquiries.hpp"

#include <algorithm>
#include <utility>

#include "sim/addressing.hpp"

namespace sim {

Inquiries::Open* Inquiries::find(babel::InterfaceId interface, Node neighbour) {
    const auto found = std::ranges::find_if(open_, [&](const Open& open) {
        return open.interface == interface && open.neighbour == neighbour;
    });
    return found == open_.end() ? nullptr : &*found;
}

void Inquiries::open(babel::InterfaceId interface, Node neighbour) {
    if (find(interface, neighbour) == nullptr) {
        open_.push_back({.interface = interface, .neighbour = neighbour});
    }
}

void Inquiries::note_arrival(babel::InterfaceId interface, Node neighbour) {
    if (Open* open = find(interface, neighbour)) {
        open->arrived = true;
    }
}

void Inquiries::note_queued(babel::InterfaceId interface, Node neighbour, Time departure) {
    if (Open* open = find(interface, neighbour)) {
        open->queued_until = std::max(open->queued_until, departure);
    }
}

void Inquiries::report(babel::Router& router, Time now) {
    for (auto open = open_.begin(); open != open_.end();) {
        const babel::Address neighbour = addresses_of(open->neighbour).link_local;
        if (std::exchange(open->arrived, false)) {
            router.note_sign(open->interface, neighbour, babel::Sign::forwards, now);
        } else if (now < open->queued_until) {
            router.note_sign(open->interface, neighbour, babel::Sign::probe_queued, now);
        }
        open = router.is_probing(open->interface, neighbour) ? std::next(open) : open_.erase(open);
    }
}

}  // namespace sim
