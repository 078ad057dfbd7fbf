#include "babel/identity.hpp"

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

bool Identity::raise_seqno(Seqno wanted, Allowances& asker, Duration base, Time now) {
    const bool jumps = now < doubt_.until && wanted.since(seqno_) > 1 &&
                       asker.jumps.allows(1, now, Allowances::intervals_between_jumps * base);
    if (jumps) {
        jump_to(wanted);
    } else if (asker.seqnos.allows(Allowances::seqnos_a_second, now)) {
        seqno_ = seqno_.next();
    }
    return jumps;
}

void Identity::jump_to(Seqno seqno) {
    seqno_ = seqno;
    doubt_ = {.until = doubt_.until};
}

void Identity::resume(Seqno seqno, Duration base, Time now) {
    seqno_ = seqno;
    // What we announced before the restart and no longer do still comes back from neighbours.
    note_withdrawal(base, now);
}

void Identity::doubt_seqno(Random& random, Time now) {
    // BIRD 2.0 compares seqnos as plain numbers. From the upper half it could take one that all
    // others find old, and then no seqno would suit both.
    if (seqno_.value >= 0x8000) {
        seqno_ = {static_cast<std::uint16_t>(random.next16() / 2)};
    }
    doubt_ = {.until = now + doubt_time, .checks_left = max_checks};
}

void Identity::check_soon(Duration base, Time now) {
    if (now < doubt_.until && doubt_.checks_left > 0) {
        // If the seqno is good, it must have spread before it is replaced.
        doubt_.next_check = std::min(doubt_.next_check, now + std::min<Duration>(2 * base, 1500ms));
    }
}

void Identity::note_checked(const std::optional<RouteKey>& key, Duration base, Time now) {
    doubt_.next_check = never;
    if (key) {
        doubt_.asked_about = key;
        --doubt_.checks_left;
        check_soon(base, now);
    }
}

bool Identity::note_retraction(const RouteKey& key, Time now) {
    const bool rejected = doubt_.asked_about == key && now < doubt_.until;
    if (rejected) {
        jump_to({static_cast<std::uint16_t>(seqno_.value + half_circle)});
    }
    return rejected;
}

bool Identity::note_foreign_update(bool known, Time now) {
    if (known && now < withdrawals_end_) {
        return false;
    }
    ++duplicate_ids_;
    if (now < next_duplicate_report_) {
        return false;
    }
    next_duplicate_report_ = now + 1min;
    return true;
}

}  // namespace babel
