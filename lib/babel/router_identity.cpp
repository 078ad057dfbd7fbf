// Our router-id and seqno, where others remember or use them too.
// See "Choices within RFC 8966" in docs/protocol.md.
#include "babel/router.hpp"

namespace babel {
namespace {

using namespace std::chrono_literals;

/// Longer than babeld, BIRD or we keep a feasibility distance.
constexpr Duration doubt_time = 6min;
constexpr int max_checks = 3;
/// Newer than the seqno that it replaces, also after some requests. If it still falls short, it
/// does so by less than the 100 within which babeld asks.
constexpr int half_circle = 0x8000 - 64;

}  // namespace

void Router::doubt_seqno(Time now) {
    // BIRD 2.0 compares seqnos as plain numbers. From the upper half it could take one that all
    // others find old, and then no seqno would suit both.
    if (settings_.seqno.value >= 0x8000) {
        settings_.seqno = {static_cast<std::uint16_t>(random_.next16() / 2)};
    }
    doubt_ = {.until = now + doubt_time, .checks_left = max_checks};
}

void Router::check_seqno_soon(Time now) {
    if (now < doubt_.until && doubt_.checks_left > 0) {
        // If the seqno is good, it must have spread before it is replaced.
        doubt_.next_check =
            std::min(doubt_.next_check, now + std::min<Duration>(2 * base_, 1500ms));
    }
}

/// babeld takes a seqno that is far behind for a lost one, and waits for minutes instead of asking.
/// So we ask whether it has our route.
void Router::check_seqno(Time now) {
    doubt_.next_check = never;
    const Destination* own = nullptr;
    for (const Destination& destination : table_) {
        if (destination.local && (own == nullptr || own->key.destination.is_ipv4())) {
            own = &destination;
        }
    }
    bool asked = false;
    for (Interface& interface : interfaces_) {
        for (const Neighbour& neighbour : interface.neighbours) {
            if (own != nullptr && neighbour.is_usable() && neighbour.peer.capabilities == 0 &&
                is_visible(own->key, advert_for(*own), interface)) {
                send_request(neighbour.ref, wire::RouteRequest{own->key}, now);
                post(interface, neighbour.address, Haste::urgent, now).updates.insert(own->slot);
                doubt_.asked_about = own->key;
                asked = true;
            }
        }
    }
    if (asked) {
        --doubt_.checks_left;
        check_seqno_soon(now);
    }
}

void Router::notice_rejection(const Neighbour& from, const wire::Update& retraction, Time now) {
    if (doubt_.asked_about == retraction.key && now < doubt_.until && from.peer.capabilities == 0) {
        const Destination* own = table_.find(retraction.key);
        if (own != nullptr && own->local) {
            jump_to({static_cast<std::uint16_t>(settings_.seqno.value + half_circle)}, now);
        }
    }
}

void Router::raise_seqno(Seqno wanted, Time now) {
    if (now < doubt_.until && wanted.since(settings_.seqno) > 1) {
        jump_to(wanted, now);
    } else {
        settings_.seqno = settings_.seqno.next();
    }
}

void Router::jump_to(Seqno seqno, Time now) {
    settings_.seqno = seqno;
    doubt_ = {.until = doubt_.until};
    for (const Destination& destination : table_) {
        for (Interface& interface : interfaces_) {
            if (destination.local && interface.up &&
                is_visible(destination.key, destination.triggered, interface)) {
                post(interface, {}, Haste::urgent, now).updates.insert(destination.slot);
            }
        }
    }
}

/// An update in our name is ours come back, unless we have not announced the prefix of late.
void Router::inspect_echo(const Neighbour& from, const Destination* destination, Time now) {
    if (starting_ || now < earlier_life_ends_ ||
        (destination != nullptr && (destination->local || now < withdrawals_end_))) {
        return;
    }
    ++duplicate_ids_;
    if (now >= next_duplicate_report_) {
        next_duplicate_report_ = now + 1min;
        report(NeighbourEvent::Kind::duplicate_id, from);
    }
}

}  // namespace babel
