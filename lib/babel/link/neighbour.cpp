#include "babel/link/neighbour.hpp"

#include <cmath>
#include <utility>

namespace babel {
namespace {

constexpr unsigned history_length = 16;
/// Stalls and queues do not get shorter with the base interval.
constexpr std::chrono::milliseconds longest_stall{2500};
/// In base intervals: how often unicast is asked for, and how long one request holds.
constexpr int unicast_renewal = 2;
constexpr int unicast_hold = 7;
/// As a `reach`: the last four Hellos have arrived.
constexpr std::uint16_t multicast_is_back = 0xF000;

}  // namespace

Neighbour::Record Neighbour::record(Time now) const {
    return {address,
            router_id,
            peer.capabilities,
            multicast_.record(),
            unicast_.record(),
            hello_seqno,
            txcost_,
            announced(ihu_interval_),
            cost.delay.round_trip(now)};
}

void Neighbour::resume(const Record& record, Duration away, Time patience,
                       const InterfaceSettings& settings, Time now) {
    router_id = record.router_id;
    peer.capabilities = record.capabilities;
    peer.last_container = now;
    // The first release does not say whether it restarts gracefully.
    const bool may_be_away = peer.can(wire::can_pause) || peer.runs_first_release();
    awaited_until_ = may_be_away ? std::max(patience, now) : now;
    multicast_.resume(record.multicast, away, settings.hello_interval, awaited_until_);
    unicast_.resume(record.unicast, away, settings.hello_interval, awaited_until_);
    by_unicast_ = peer.can(wire::can_unicast) && multicast_.missed() >= 4 &&
                  record.unicast.interval.count() > 0 && unicast_.two_of_three();
    if (by_unicast_) {
        serve_by_unicast(settings, now);
    }
    hello_seqno = record.hello_seqno;
    receive(wire::Ihu{{}, record.txcost, record.ihu_interval}, awaited_until_);
    if (record.delay) {
        cost.delay.resume(*record.delay, now);
    }
    // The link was up. One Hello that was missing then must not take it down now.
    cost.assume_heard(settings);
    detector.expect_hello_within(hellos().record().interval, now);
}

bool Neighbour::is_restart(const wire::Hello& hello) const {
    // While multicast is lost, nothing tells how far its seqnos have gone.
    return hello.unicast ? unicast_.is_break(hello.seqno)
                         : !by_unicast_ && multicast_.is_break(hello.seqno);
}

void Neighbour::receive(const wire::Hello& hello, bool punctual, const InterfaceSettings& settings,
                        Time now) {
    HelloHistory& history = hello.unicast ? unicast_ : multicast_;
    if (history.is_break(hello.seqno)) {
        history = {};
    }
    const unsigned lost =
        history.receive(hello.seqno, hello.interval, settings.hello_interval, now);
    if (hello.unicast) {
        const bool asked = now - unicast_hold * settings.hello_interval < next_unicast_request_;
        by_unicast_ |= peer.can(wire::can_unicast) && hello.interval.count() > 0 &&
                       multicast_.missed() >= (asked ? 1 : 4);
    } else if (multicast_.reach() >= multicast_is_back) {
        by_unicast_ = false;
    }
    last_hello_ = now;
    if (&history == &hellos()) {
        paused_until_ = never;
        awaited_until_ = Time::min();
        // Hellos missed while the link was down say nothing about its loss when it is up.
        detector.on_hello(hello.interval, cost.is_heard() ? lost : 0, punctual, now);
    }
}

void Neighbour::receive(const wire::Ihu& ihu, Time now) {
    if (ihu.rxcost < std::exchange(txcost_, ihu.rxcost)) {
        // Our packets may not have reached it for a while.
        detector.retest_soon();
    }
    ihu_interval_ = ihu.interval;
    ihu_expiry_ = now + ihu_interval_ * 7 / 2;
}

void Neighbour::reset(DownReason reason) {
    multicast_ = unicast_ = {};
    by_unicast_ = false;
    detector = {};
    cost.reset();
    peer = {};
    follower = {};
    router_id.reset();
    echoes_until = Time::min();
    txcost_ = Metric::infinity();
    ihu_expiry_ = paused_until_ = never;
    awaited_until_ = Time::min();
    down_since_ = never;
    reset_for_ = reason;
}

bool Neighbour::expire(Time now) {
    bool changed = multicast_.expire(now);
    changed |= unicast_.expire(now);
    changed |= cost.expire(now) || give_up_at_ <= now;
    unicast_until_ = unicast_until_ <= now && !by_unicast_ ? never : unicast_until_;
    if (unicast_.ever_heard() && unicast_.missed() >= 64 && multicast_.ever_heard()) {
        // It has stopped sending them, and may start again at any seqno.
        unicast_ = {};
        by_unicast_ = false;
    }
    if (ihu_expiry_ <= now) {
        ihu_expiry_ = never;
        txcost_ = Metric::infinity();
        changed = true;
    }
    return changed;
}

void Neighbour::postpone_overdue(Duration stall, Time now) {
    last_packet_ = std::min(last_packet_ + stall, now);
    follower.excuse_until(std::min(follower.confirmed_at() + stall, now));
    multicast_.postpone_overdue(now);
    unicast_.postpone_overdue(now);
    detector.restart_round(now);
    if (ihu_expiry_ <= now) {
        ihu_expiry_ = now + ihu_interval_;
    }
}

void Neighbour::note_forwarding(Time now) {
    if (now <= last_packet_ + longest_stall) {
        forwarding_at_ = now;
        ihu_expiry_ = std::max(ihu_expiry_, now + ihu_interval_);
        follower.excuse_until(now - ihu_interval_);
    }
}

void Neighbour::extend_deadlines(Time now) {
    if (now - last_hello_ >= history_length * hellos().interval()) {
        return;
    }
    last_packet_ = now;
    multicast_.extend_deadline(now);
    unicast_.extend_deadline(now);
    detector.restart_round(now);
    ihu_expiry_ = std::max(ihu_expiry_, now + ihu_interval_ * 3 / 2);
}

Time Neighbour::deadline(const InterfaceSettings& settings) const {
    return std::min(
        {multicast_.deadline(), unicast_.deadline(), ihu_expiry_, paused_until_, cost.deadline(),
         give_up_at_, loses_track_at(), follower.retry_at(),
         hellos().ever_heard() ? never : last_hello_ + history_length * settings.hello_interval});
}

bool Neighbour::has_lapsed(const InterfaceSettings& settings, Time now) const {
    return now - last_hello_ >= history_length * settings.hello_interval &&
           std::min(multicast_.missed(), unicast_.missed()) >= history_length;
}

const HelloHistory& Neighbour::hellos() const {
    return multicast_.ever_heard() && !by_unicast_ ? multicast_ : unicast_;
}

DownReason Neighbour::last_down() const {
    return cost.is_damped() && is_usable() ? DownReason::flapping : last_down_;
}

bool Neighbour::take_unicast_request(const InterfaceSettings& settings, Time now) {
    // However slow its Hellos, its routes must be refreshed in time.
    const bool overdue = now - last_hello_ >= unicast_hold * settings.hello_interval &&
                         !is_paused() && hellos().missed() > 0;
    const bool wanted = now >= next_unicast_request_ && is_usable() && settings.fast_repair &&
                        peer.can(wire::can_unicast) &&
                        (by_unicast_ || overdue || are_hellos_lost(settings, 1, now));
    if (wanted) {
        next_unicast_request_ = now + (by_unicast_ ? unicast_renewal : 1) * settings.hello_interval;
    }
    return wanted;
}

bool Neighbour::serve_by_unicast(const InterfaceSettings& settings, Time now) {
    return std::exchange(unicast_until_, now + unicast_hold * settings.hello_interval) == never;
}

/// Appendix A.2: 2-out-of-3 takes either kind of Hello, ETX only one.
bool Neighbour::hellos_suffice(const InterfaceSettings& settings) const {
    if (!settings.link_quality) {
        return multicast_.two_of_three() || unicast_.two_of_three();
    }
    const HelloHistory& history = etx_hellos();
    return history.two_of_three() || history.missed() < (cost.is_heard() ? etx_missed_limit : 1);
}

/// The ordinary timers at the base interval, so that faster Hellos do not make a link frail.
Time Neighbour::silence_limit(const InterfaceSettings& settings) const {
    const Duration base = settings.hello_interval;
    const Duration timeout =
        settings.link_quality ? base * (2 * etx_missed_limit + 1) / 2 : stock_timeout(settings);
    const Time limit = last_packet_ + timeout;
    if (!detector.is_suspect()) {
        const Duration leeway = std::max(detector.allowance(settings), settings.detection_time_min);
        // Only a Hello that falls due brings a probe, and with it an answer.
        const Duration next = hellos().interval() * 3 / 2;
        const Time excused = std::min(forwarding_at_ + next, last_packet_ + longest_stall);
        return hellos_suffice(settings) ? never
                                        : std::max({limit, last_packet_ + next, excused}) + leeway;
    }
    // Nor do slower ones make it linger: the round began when a Hello was due.
    return hellos_suffice(settings) ? std::max(limit, detector.silent_since() + timeout - base)
                                    : limit;
}

/// Whether `times` as many Hellos are missing as chance could explain.
bool Neighbour::are_hellos_lost(const InterfaceSettings& settings, int times, Time now) const {
    if (now - last_hello_ < times * stock_timeout(settings)) {
        return false;
    }
    const double by_chance =
        std::log(1e-5) / std::log(std::min(detector.hello_loss().cautious(), 0.9));
    const double limit =
        std::clamp<double>(by_chance, settings.link_quality ? etx_missed_limit : 4, history_length);
    return hellos().missed() >= std::min<double>(times * limit, history_length);
}

/// Why we do not hear the neighbour, or `none` if we do.
DownReason Neighbour::why_unheard(const InterfaceSettings& settings, Time now) const {
    const bool suspect = settings.fast_repair && detector.is_suspect();
    const DownReason silent = last_wrong_key_ > last_packet_ ? DownReason::wrong_key
                              : suspect                      ? DownReason::probes_unanswered
                                                             : DownReason::hellos_missed;
    if (!settings.fast_repair || !is_usable()) {
        return !suspect && hellos_suffice(settings) ? DownReason::none : silent;
    }
    if (silence_limit(settings) <= now) {
        return silent;
    }
    // Answered probes uphold a link without Hellos only until they could have come by unicast.
    const bool lost = !suspect && !hellos_suffice(settings) &&
                      last_packet_ > now - 2 * hellos().interval() &&
                      are_hellos_lost(settings, peer.can(wire::can_unicast) ? 2 : 1, now);
    return lost ? DownReason::multicast_lost : DownReason::none;
}

LinkChange Neighbour::update_link(const InterfaceSettings& settings, Time now, bool way_round) {
    const DownReason unheard = why_unheard(settings, now);
    const DownReason reset_for = std::exchange(reset_for_, DownReason::none);
    const LinkStatus before = status_;
    const bool was_usable = is_usable();
    const Metric old_rxcost = cost.rxcost();
    const Metric old_cost = cost.total();
    const LinkStatus works = unheard != DownReason::none                     ? LinkStatus::unheard
                             : !txcost_.is_finite()                          ? LinkStatus::one_way
                             : now < blocked_until                           ? LinkStatus::blocked
                             : settings.fast_repair && detector.is_suspect() ? LinkStatus::suspect
                                                                             : LinkStatus::up;
    status_ = cost.update(works, way_round, txcost_, is_upgraded(), etx_hellos(), settings, now);
    give_up_at_ = settings.fast_repair && is_usable() ? silence_limit(settings) : never;

    LinkChange change{.came_up = is_usable() && !was_usable,
                      .went_down = was_usable && !is_usable(),
                      .became_suspect = before == LinkStatus::up && status_ == LinkStatus::suspect,
                      .heard_again = before == LinkStatus::suspect && status_ == LinkStatus::up,
                      .new_cost = cost.total() != old_cost,
                      .new_rxcost = cost.rxcost() != old_rxcost,
                      .new_hearing = cost.rxcost().is_finite() != old_rxcost.is_finite()};
    if (change.went_down) {
        // What has run out while the link was silent only follows from that.
        const bool silent = before == LinkStatus::suspect && unheard != DownReason::wrong_key;
        last_down_ = reset_for != DownReason::none ? reset_for
                     : silent                      ? DownReason::probes_unanswered
                     : unheard != DownReason::none ? unheard
                                                   : DownReason::not_heard;
        down_since_ = reset_for == DownReason::none ? now : never;
    } else if (change.came_up && down_since_ != never) {
        change.back_after_long = now - down_since_ >= stock_timeout(settings);
    }
    return change;
}

}  // namespace babel
