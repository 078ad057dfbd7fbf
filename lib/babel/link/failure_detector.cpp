#include "babel/link/failure_detector.hpp"

#include <cmath>
#include <utility>

namespace babel {
namespace {

using namespace std::chrono_literals;

/// Enough that a link which turns 10% lossy without warning fails a round once in 20,000.
constexpr unsigned fewest_probes = 6;
constexpr unsigned probes_before_waking = 2;
constexpr unsigned most_probes = 40;
constexpr Duration closest_spacing = 10ms;
/// The accepted chance, for each Hello, of taking a living link down.
constexpr double risk = 1e-7;
/// For how many base intervals a link's long silences lengthen its rounds in full.
constexpr int long_memory = 600;
/// Routers are at their busiest when they or their links have just come up, so the silences of the
/// first base intervals are soon forgotten.
constexpr int first_intervals = 24;
constexpr int short_memory = 4;

}  // namespace

void FailureDetector::on_hello(Duration interval, unsigned lost, bool punctual,
                               const InterfaceSettings& settings, Time now) {
    first_hello_ = std::min(first_hello_, now);
    hello_loss_.record(lost, 1);
    if (std::exchange(long_silence_ended_, false) && lost > 0) {
        // No stall, then, but a burst of loss, and longer ones will follow.
        lengthen_rounds(stock_timeout(settings), settings, now);
    }
    if (interval == Duration{}) {
        return;
    }
    if (hello_due_ == never) {
        // babeld's Hellos run up to 0.64 intervals late.
        lateness_.assume(punctual ? Duration{} : interval * 2 / 3);
    } else if (lost == 0 && !dead_) {
        lateness_.record(now - last_hello_ - interval_);
    }
    interval_ = interval;
    last_hello_ = now;
    hello_due_ = now + interval;
}

void FailureDetector::expect_hello_within(Duration interval, Time now) {
    if (interval > Duration{}) {
        lateness_.assume(interval * 2 / 3);
        interval_ = interval;
        first_hello_ = last_hello_ = now;
        hello_due_ = now + interval;
    }
}

FailureDetector::Finding FailureDetector::on_packet(const InterfaceSettings& settings, Time now) {
    const bool probing = std::exchange(next_step_, never) != never && sent_ > 0;
    if (hello_due_ != never && hello_due_ + lateness_.allowance() <= now) {
        // That Hello is lost, but its sender lives: wait for the next.
        hello_due_ += ((now - hello_due_ - lateness_.allowance()) / interval_ + 1) * interval_;
    }
    if (std::exchange(dead_, false)) {
        if (now - began_ >= stock_timeout(settings)) {
            return Finding::revived;
        }
        on_mistake(now - began_, settings, now);
        long_silence_ended_ = true;
        return Finding::false_down;
    }
    if (!probing) {
        return Finding::none;
    }
    if (sent_ > plan_.probes / 2) {
        // A near miss is the cheapest way to learn of a link's bursts.
        lengthen_rounds(2 * (now - began_), settings, now);
        long_silence_ended_ = true;
    }
    return cause_ == Cause::late_hello ? Finding::false_alarm : Finding::none;
}

void FailureDetector::on_answer(Time sent, Time now) {
    round_trip_.record(now - sent);
    answered_at_ = now;
    // Only an answer tells lost probes from late ones: those before it were lost.
    if (!dead_ && next_step_ != never && sent_ > 0 && sent >= began_) {
        const auto earlier = std::min<Duration::rep>((sent - began_) / plan_.spacing, sent_ - 1);
        probe_loss_.record(static_cast<unsigned>(earlier), 1);
    }
}

bool FailureDetector::wants_round_trip(const InterfaceSettings& settings, Time now) const {
    const std::optional<int> intervals = round_trip_.good_for();
    return intervals && now >= answered_at_ + *intervals * settings.hello_interval;
}

Duration FailureDetector::memory(const InterfaceSettings& settings, Time now) const {
    const bool is_new = now - first_intervals * settings.hello_interval < first_hello_;
    return (is_new ? short_memory : long_memory) * settings.hello_interval;
}

void FailureDetector::on_mistake(Duration silence, const InterfaceSettings& settings, Time now) {
    // One may be chance. After two, fast detection on this link does more harm than good.
    const bool again = now < mistake_counts_until_;
    mistake_counts_until_ = now + memory(settings, now);
    lengthen_rounds(again ? stock_timeout(settings) : 3 * silence, settings, now);
}

void FailureDetector::lengthen_rounds(Duration length, const InterfaceSettings& settings,
                                      Time now) {
    if (length > least_round(now)) {
        least_round_ = std::min(length, stock_timeout(settings));
        lengthened_at_ = now;
        half_life_ = memory(settings, now);
    }
}

bool FailureDetector::start_round(Cause cause, Time now) {
    if (dead_ || next_step_ != never) {
        return false;
    }
    next_step_ = now;
    sent_ = 0;
    cause_ = cause;
    return true;
}

void FailureDetector::restart_round(Time now) {
    if (!dead_ && next_step_ != never) {
        next_step_ = now;
        sent_ = 0;
    }
}

Duration FailureDetector::least_round(Time now) const {
    const auto halvings = (now - lengthened_at_) / half_life_;
    return halvings < 32 ? least_round_ / (Duration::rep{1} << halvings) : Duration{};
}

FailureDetector::Plan FailureDetector::plan(const InterfaceSettings& settings, Time now) const {
    const double loss = std::min(1.5 * hello_loss_.cautious(), 0.7);
    // A probe fails if it or its answer is lost. Few probes are sent, so their own record can
    // only raise the estimate once some have failed.
    const double failure =
        std::max(1 - (1 - loss) * (1 - loss), probe_loss_.is_lossy() ? probe_loss_.cautious() : 0);
    const double needed = std::log(risk / loss) / std::log(std::min(failure, 0.9));

    Plan plan;
    plan.probes =
        static_cast<unsigned>(std::clamp<double>(std::ceil(needed), fewest_probes, most_probes));
    plan.timeout = round_trip_.timeout(settings.hello_interval);
    const Duration at_least = std::max(settings.detection_time_min, least_round(now));
    plan.spacing = std::max({closest_spacing, plan.timeout / 8,
                             (at_least - plan.timeout) / (plan.probes - 1) + Duration(1)});
    return plan;
}

FailureDetector::Step FailureDetector::poll(const InterfaceSettings& settings, Time now) {
    if (now < deadline()) {
        return {};
    }
    if (dead_) {
        // Asking again brings a link back sooner than a slow Hello would.
        const bool recent = now - began_ < stock_timeout(settings);
        next_step_ = recent ? now + settings.hello_interval / 4 : never;
        return {.probe = recent};
    }
    start_round(Cause::late_hello, now);
    if (sent_ == 0) {
        plan_ = plan(settings, now);
        // The witness has had probes go unanswered already, so we can finish when it does.
        if (cause_ == Cause::woken && plan_.probes == fewest_probes &&
            plan_.spacing == closest_spacing) {
            plan_.probes -= probes_before_waking;
        }
        began_ = now;
        woke_others_ = false;
    }

    Step step;
    step.died = sent_ == plan_.probes;
    const bool unanswered = sent_ >= probes_before_waking && now - began_ >= plan_.timeout;
    // On a clean link two unanswered probes are evidence enough for the others to start theirs.
    const bool likely = unanswered && plan_.probes <= fewest_probes;
    step.wake = (likely || step.died) && !std::exchange(woke_others_, true);
    if (step.died) {
        dead_ = true;
        next_step_ = now + settings.hello_interval / 4;
        return step;
    }
    step.probe = true;
    step.also_multicast = unanswered;
    next_step_ = now + (++sent_ == plan_.probes ? plan_.timeout : plan_.spacing);
    return step;
}

Time FailureDetector::deadline() const {
    if (dead_ || next_step_ != never || hello_due_ == never) {
        return next_step_;
    }
    return hello_due_ + lateness_.allowance();
}

Duration FailureDetector::detection_time(const InterfaceSettings& settings, Time now) const {
    const Plan next = plan(settings, now);
    return lateness_.allowance() + (next.probes - 1) * next.spacing + next.timeout;
}

}  // namespace babel
