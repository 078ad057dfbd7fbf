#include "babel/link/neighbour.hpp"

#include <cmath>
#include <utility>

namespace babel {
namespace {

constexpr unsigned history_length = 16;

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

void Neighbour::resume(const Record& record, Duration away, const InterfaceSettings& settings,
                       Time now) {
    router_id = record.router_id;
    peer.capabilities = record.capabilities;
    peer.last_container = now;
    multicast_.resume(record.multicast, away, settings.hello_interval, now);
    unicast_.resume(record.unicast, away, settings.hello_interval, now);
    hello_seqno = record.hello_seqno;
    receive(wire::Ihu{{}, record.txcost, record.ihu_interval}, now);
    if (record.delay) {
        cost.delay.resume(*record.delay, now);
    }
    // The link was up. One Hello that was missing then must not take it down now.
    cost.assume_heard(settings);
    detector.expect_hello_within(hellos().record().interval, now);
}

bool Neighbour::is_restart(const wire::Hello& hello) const {
    return (hello.unicast ? unicast_ : multicast_).is_break(hello.seqno);
}

void Neighbour::receive(const wire::Hello& hello, bool punctual, const InterfaceSettings& settings,
                        Time now) {
    HelloHistory& history = hello.unicast ? unicast_ : multicast_;
    const unsigned lost =
        history.receive(hello.seqno, hello.interval, settings.hello_interval, now);
    last_hello_ = now;
    paused_until_ = hello.unicast ? paused_until_ : never;
    if (&history == &hellos()) {
        // Hellos missed while the link was down say nothing about its loss when it is up.
        detector.on_hello(hello.interval, cost.is_heard() ? lost : 0, punctual, settings, now);
    }
}

void Neighbour::receive(const wire::Ihu& ihu, Time now) {
    txcost_ = ihu.rxcost;
    ihu_interval_ = ihu.interval;
    ihu_expiry_ = now + ihu_interval_ * 7 / 2;
}

void Neighbour::reset(DownReason reason) {
    multicast_ = unicast_ = {};
    detector = {};
    cost.reset();
    peer = {};
    router_id.reset();
    echoes_until = Time::min();
    txcost_ = Metric::infinity();
    ihu_expiry_ = paused_until_ = never;
    down_since_ = never;
    reset_for_ = reason;
}

bool Neighbour::expire(Time now) {
    bool changed = multicast_.expire(now);
    changed |= unicast_.expire(now);
    changed |= cost.expire(now);
    if (ihu_expiry_ <= now) {
        ihu_expiry_ = never;
        txcost_ = Metric::infinity();
        changed = true;
    }
    return changed;
}

void Neighbour::postpone_overdue(Time now) {
    multicast_.postpone_overdue(now);
    unicast_.postpone_overdue(now);
    detector.restart_round(now);
    if (ihu_expiry_ <= now) {
        ihu_expiry_ = now + ihu_interval_;
    }
}

void Neighbour::extend_deadlines(Time now) {
    if (now - last_hello_ >= history_length * hellos().interval()) {
        return;
    }
    multicast_.extend_deadline(now);
    unicast_.extend_deadline(now);
    detector.restart_round(now);
    ihu_expiry_ = std::max(ihu_expiry_, now + ihu_interval_ * 3 / 2);
}

Time Neighbour::deadline(const InterfaceSettings& settings) const {
    return std::min(
        {multicast_.deadline(), unicast_.deadline(), ihu_expiry_, paused_until_, cost.deadline(),
         hellos().ever_heard() ? never : last_hello_ + history_length * settings.hello_interval});
}

bool Neighbour::has_lapsed(const InterfaceSettings& settings, Time now) const {
    return now - last_hello_ >= history_length * settings.hello_interval &&
           std::min(multicast_.missed(), unicast_.missed()) >= history_length;
}

const HelloHistory& Neighbour::hellos() const {
    return multicast_.ever_heard() ? multicast_ : unicast_;
}

DownReason Neighbour::last_down() const {
    return cost.is_damped() && is_usable() ? DownReason::flapping : last_down_;
}

/// Why we do not hear the neighbour, or `none` if we do.
DownReason Neighbour::why_unheard(const InterfaceSettings& settings, Time now) const {
    if (settings.fast_repair && detector.is_dead()) {
        return DownReason::probes_unanswered;
    }
    // Appendix A.2: 2-out-of-3 takes either kind of Hello, ETX only multicast ones.
    if (multicast_.two_of_three() ||
        (settings.link_quality ? multicast_.missed() == 0 : unicast_.two_of_three())) {
        return DownReason::none;
    }
    const unsigned missed = settings.link_quality ? multicast_.missed() : hellos().missed();
    if (!settings.fast_repair || !is_usable()) {
        const bool holds = settings.link_quality && cost.is_heard() && missed < etx_missed_limit;
        return holds ? DownReason::none : DownReason::hellos_missed;
    }
    // Answered probes vouch for the link until chance can no longer explain the missing Hellos.
    const double by_chance =
        std::log(1e-5) / std::log(std::min(detector.hello_loss().cautious(), 0.9));
    const double limit =
        std::clamp<double>(by_chance, settings.link_quality ? etx_missed_limit : 4, history_length);
    const bool lost = missed >= limit && now - last_hello_ >= stock_timeout(settings);
    return lost ? DownReason::multicast_lost : DownReason::none;
}

LinkChange Neighbour::update_link(const InterfaceSettings& settings, Time now) {
    const DownReason unheard = why_unheard(settings, now);
    const DownReason reset_for = std::exchange(reset_for_, DownReason::none);
    const bool was_usable = is_usable();
    const Metric old_rxcost = cost.rxcost();
    const Metric old_cost = cost.total();
    const LinkStatus works = unheard != DownReason::none ? LinkStatus::unheard
                             : !txcost_.is_finite()      ? LinkStatus::one_way
                             : now < blocked_until       ? LinkStatus::blocked
                                                         : LinkStatus::up;
    status_ = cost.update(works, txcost_, multicast_, settings, now);

    LinkChange change{.came_up = is_usable() && !was_usable,
                      .went_down = was_usable && !is_usable(),
                      .new_cost = cost.total() != old_cost,
                      .new_rxcost = cost.rxcost() != old_rxcost,
                      .new_hearing = cost.rxcost().is_finite() != old_rxcost.is_finite()};
    if (change.went_down) {
        last_down_ = reset_for != DownReason::none ? reset_for
                     : unheard != DownReason::none ? unheard
                                                   : DownReason::not_heard;
        down_since_ = reset_for == DownReason::none ? now : never;
    } else if (change.came_up && down_since_ != never) {
        change.back_after_long = now - down_since_ >= stock_timeout(settings);
        // The neighbour gave us up by mistake. The same silence would mislead us.
        if (settings.fast_repair && last_down_ == DownReason::not_heard &&
            !change.back_after_long) {
            detector.on_mistake(detector.detection_time(settings, now), settings, now);
        }
    }
    return change;
}

}  // namespace babel
