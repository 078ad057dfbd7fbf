#include "babel/link/neighbour.hpp"

#include <cmath>
#include <utility>

namespace babel {
namespace {

constexpr unsigned history_length = 16;
/// ETX gives a link up after this many Hellos are missed in a row.
constexpr unsigned etx_patience = 6;

/// Appendix A.2.2. A cost below 256 is an operator's choice rather than a count of transmissions.
/// It is treated as babeld treats it, so that a configuration gives the same metrics.
Metric both_ways(Metric txcost, Metric rxcost) {
    constexpr Metric lossless{256};
    if (std::max(txcost, rxcost) < lossless) {
        return txcost;
    }
    const std::uint64_t there = std::max(txcost, lossless).value;
    return Metric::saturated((there * std::max(rxcost, lossless).value + 128) / 256);
}

}  // namespace

Neighbour::Record Neighbour::record(Time now) const {
    return {
        address,     router_id, peer.capabilities,        multicast_.record(),  unicast_.record(),
        hello_seqno, txcost_,   announced(ihu_interval_), delay.round_trip(now)};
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
        delay.resume(*record.delay, now);
    }
    // The link was up. One Hello that was missing then must not take it down now.
    rxcost_ = settings.rxcost;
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
        detector.on_hello(hello.interval, rxcost_.is_finite() ? lost : 0, punctual, settings, now);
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
    delay = {};
    peer = {};
    router_id.reset();
    echoes_until = Time::min();
    rxcost_ = txcost_ = Metric::infinity();
    ihu_expiry_ = paused_until_ = never;
    delivery_ = 1;
    down_since_ = never;
    reset_for_ = reason;
}

bool Neighbour::expire(Time now) {
    bool changed = multicast_.expire(now);
    changed |= unicast_.expire(now);
    changed |= damper_.expire(now);
    if (ihu_expiry_ <= now) {
        ihu_expiry_ = never;
        txcost_ = Metric::infinity();
        changed = true;
    }
    return changed;
}

void Neighbour::excuse(Time now) {
    multicast_.excuse(now);
    unicast_.excuse(now);
    detector.excuse(now);
    if (ihu_expiry_ <= now) {
        ihu_expiry_ = now + ihu_interval_;
    }
}

void Neighbour::pardon(Time now) {
    if (now - last_hello_ >= history_length * hellos().interval()) {
        return;
    }
    multicast_.pardon(now);
    unicast_.pardon(now);
    detector.excuse(now);
    ihu_expiry_ = std::max(ihu_expiry_, now + ihu_interval_ * 3 / 2);
}

Time Neighbour::deadline(const InterfaceSettings& settings) const {
    return std::min(
        {multicast_.deadline(), unicast_.deadline(), ihu_expiry_, paused_until_, damper_.deadline(),
         is_watched(settings) ? detector.deadline() : never,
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
    return damper_.is_damped() && is_usable() ? DownReason::flapping : last_down_;
}

/// Why we do not hear the neighbour, or `none` if we do.
DownReason Neighbour::deafness(const InterfaceSettings& settings, Time now) const {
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
        const bool holds = settings.link_quality && rxcost_.is_finite() && missed < etx_patience;
        return holds ? DownReason::none : DownReason::hellos_missed;
    }
    // Answered probes vouch for the link until chance can no longer explain the missing Hellos.
    const double by_chance =
        std::log(1e-5) / std::log(std::min(detector.hello_loss().cautious(), 0.9));
    const double limit =
        std::clamp<double>(by_chance, settings.link_quality ? etx_patience : 4, history_length);
    const bool lost = missed >= limit && now - last_hello_ >= stock_timeout(settings);
    return lost ? DownReason::multicast_lost : DownReason::none;
}

/// Appendix A.2.2.
Metric Neighbour::expected_transmissions(const InterfaceSettings& settings) {
    // Each step of the cost moves routes all over the network, so small ones are not taken.
    const double delivery = std::max(multicast_.delivery(), 1.0 / 16);
    if (delivery == 1 || std::abs(std::log2(delivery / delivery_)) > 0.25) {
        delivery_ = delivery;
    }
    // Without probes, a run of misses is the only sign of a failure: double for each but the first.
    const unsigned run =
        settings.fast_repair ? 1 : std::clamp(multicast_.missed(), 1U, etx_patience);
    const auto cost = static_cast<std::uint64_t>(std::lround(settings.rxcost.value / delivery_));
    return Metric::saturated(cost << (run - 1));
}

void Neighbour::update_costs(const InterfaceSettings& settings, Time now) {
    const DownReason deaf = deafness(settings, now);
    const DownReason reset_for = std::exchange(reset_for_, DownReason::none);
    if (deaf != DownReason::none) {
        rxcost_ = Metric::infinity();
    } else {
        rxcost_ = settings.link_quality ? expected_transmissions(settings) : settings.rxcost;
    }

    Metric cost = Metric::infinity();
    if (rxcost_.is_finite() && txcost_.is_finite() && now >= held_until) {
        cost = std::max(settings.link_quality ? both_ways(txcost_, rxcost_) : txcost_, Metric{1});
        cost = fixed_cost.value_or(cost + delay.update_penalty(settings.delay, now));
    }
    if (is_usable() && !cost.is_finite()) {
        last_down_ = reset_for != DownReason::none ? reset_for
                     : deaf != DownReason::none    ? deaf
                                                   : DownReason::not_heard;
        damper_.went_down(settings.hello_interval, now);
        down_since_ = reset_for == DownReason::none ? now : never;
    } else if (!is_usable() && cost.is_finite() && settings.fast_repair) {
        damper_.came_up(settings.hello_interval, now);
        // The neighbour gave us up and thought better of it. What fooled it would fool us.
        if (last_down_ == DownReason::not_heard && down_since_ != never &&
            !is_long_gone(settings, now)) {
            detector.on_mistake(detector.detection_time(settings, now), settings, now);
        }
    }
    cost_ = cost + penalty();
}

}  // namespace babel
