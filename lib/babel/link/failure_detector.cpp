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
constexpr Duration usual_spacing = 10ms;
/// The accepted chance, for each Hello, of suspecting a living link.
constexpr double risk = 1e-7;
/// Base intervals between the test probes of a neighbour that answers none.
constexpr int retest_intervals = 16;

}  // namespace

void FailureDetector::on_hello(Duration interval, unsigned lost, bool punctual, Time now) {
    const bool outage = std::exchange(outage_in_gap_, false);
    fades_.expire(now);
    hello_loss_.record(outage ? 0 : lost, 1);
    if (interval == Duration{}) {
        return;
    }
    if (hello_due_ == never) {
        // babeld's Hellos run up to 0.64 intervals late.
        lateness_.assume(punctual ? Duration{} : interval * 2 / 3);
    } else if (lost == 0 && !outage) {
        lateness_.record(now - last_hello_ - interval_, punctual);
    }
    interval_ = interval;
    last_hello_ = now;
    hello_due_ = now + interval;
}

void FailureDetector::expect_hello_within(Duration interval, Time now) {
    if (interval > Duration{}) {
        lateness_.assume(interval * 2 / 3);
        interval_ = interval;
        last_hello_ = now;
        hello_due_ = now + interval;
    }
}

FailureDetector::Finding FailureDetector::on_sign_of_life(const InterfaceSettings& settings,
                                                          Time now) {
    const bool probing = std::exchange(next_step_, never) != never && sent_ > 0;
    witnesses_ = 0;
    if (probing && !was_queued_) {
        note_silence(settings, now);
    }
    if (const Duration allowed = allowance(settings); hello_due_ <= now - allowed) {
        // That Hello is lost or held up, but its sender lives: wait for the next.
        hello_due_ += ((now - hello_due_ - allowed) / interval_ + 1) * interval_;
    }
    if (std::exchange(suspect_, false)) {
        return Finding::suspicion;
    }
    return probing && cause_ == Cause::late_hello ? Finding::false_alarm : Finding::none;
}

void FailureDetector::note_silence(const InterfaceSettings& settings, Time now) {
    const Duration silence = now - began_;
    if (silence > plan(settings, {}).length() && silence < settings.hello_interval) {
        longest_fade_ = std::max(fades_.is_damped() ? longest_fade_ : Duration{}, silence);
        fades_.went_down(settings.hello_interval, now);
        fades_.came_up(settings.hello_interval, now);
    }
}

Duration FailureDetector::least_round(const InterfaceSettings& settings) const {
    return std::max(settings.detection_time_min,
                    fades_.is_damped() ? 2 * longest_fade_ : Duration{});
}

void FailureDetector::on_probe_queued(const InterfaceSettings& settings, Time now) {
    // The failure itself may be what has stopped the queue.
    const Time latest = std::max(began_, last_hello_ + interval_) + longest_detection(settings) -
                        allowance(settings);
    answers_due_ = std::max(answers_due_, std::min(now + plan_.timeout, latest));
    was_queued_ = true;
}

void FailureDetector::on_answer(Time sent, Time now) {
    round_trip_.record(now - sent);
    answered_at_ = now;
    unanswered_since_ = never;
    unanswered_tests_ = 0;
    answers_probes_ = true;
    // Only an answer tells lost probes from late ones: those before it were lost.
    if (!suspect_ && next_step_ != never && sent_ > 0 && sent >= began_) {
        const auto earlier = std::min<Duration::rep>((sent - began_) / plan_.spacing, sent_ - 1);
        probe_loss_.record(static_cast<unsigned>(earlier), 1);
    }
}

bool FailureDetector::take_test_probe(const InterfaceSettings& settings, bool due, Time now) {
    const Duration base = settings.hello_interval;
    const bool overdue = unanswered_since_ <= now - base;
    // More tests must fail for a neighbour that has answered before, since it may just be lossy.
    if (unanswered_tests_ >= (round_trip_.mean() ? 12 : 4) && unanswered_since_ <= now - 3 * base) {
        answers_probes_ = false;
    }
    const std::optional<int> good_for = round_trip_.good_for();
    const bool wanted = answers_probes_
                            ? due || overdue || (good_for && now >= answered_at_ + *good_for * base)
                            : now >= tested_at_ + retest_intervals * base;
    if (wanted) {
        tested_at_ = now;
        unanswered_since_ = std::min(unanswered_since_, now);
        ++unanswered_tests_;
    }
    return wanted;
}

bool FailureDetector::start_round(Cause cause, Time now) {
    if (next_step_ != never || !answers_probes_) {
        return false;
    }
    next_step_ = now;
    sent_ = 0;
    cause_ = cause;
    return true;
}

void FailureDetector::restart_round(Time now) {
    if (!suspect_ && next_step_ != never) {
        next_step_ = now;
        sent_ = 0;
    }
}

Duration FailureDetector::longest_detection(const InterfaceSettings& settings) const {
    // By default the suspicion comes no later than 2-out-of-3 would give the link up.
    const Duration usual =
        std::max(stock_timeout(settings) - interval_, settings.hello_interval / 2);
    return settings.detection_time_max.value_or(std::max(usual, 2 * settings.detection_time_min));
}

Duration FailureDetector::allowance(const InterfaceSettings& settings) const {
    return std::min(lateness_.allowance(), longest_detection(settings) / 2);
}

FailureDetector::Plan FailureDetector::plan(const InterfaceSettings& settings,
                                            Duration at_least) const {
    const double loss = std::min(1.5 * hello_loss_.cautious(), 0.7);
    // A probe fails if it or its answer is lost. Few probes are sent, so their own record can
    // only raise the estimate once some have failed.
    const double failure =
        std::max(1 - (1 - loss) * (1 - loss), probe_loss_.is_lossy() ? probe_loss_.cautious() : 0);
    const double needed = std::log(risk / loss) / std::log(std::min(failure, 0.9));
    const Duration longest = longest_detection(settings) - allowance(settings);

    Plan plan;
    plan.probes =
        static_cast<unsigned>(std::clamp<double>(std::ceil(needed), fewest_probes, most_probes));
    const unsigned gaps = plan.probes - 1;
    plan.timeout = std::min(round_trip_.timeout(settings.hello_interval), longest * 3 / 4);
    plan.spacing = std::max({std::min(usual_spacing, settings.hello_interval / 100),
                             plan.timeout / 8, (at_least - plan.timeout) / gaps + 1us});
    plan.spacing = std::max<Duration>(std::min(plan.spacing, (longest - plan.timeout) / gaps), 1us);
    return plan;
}

Duration FailureDetector::suspect_period(const InterfaceSettings& settings) const {
    return settings.hello_interval / 4 * std::min(1 + witnesses_, 8U);
}

FailureDetector::Step FailureDetector::poll(const InterfaceSettings& settings, Time now) {
    if (now < deadline(settings)) {
        return {};
    }
    unanswered_since_ = std::min(unanswered_since_, now);
    if (suspect_) {
        next_step_ = now + suspect_period(settings);
        return {.probe = true, .ask_kernel = true};
    }
    start_round(Cause::late_hello, now);
    if (sent_ == 0) {
        fades_.expire(now);
        plan_ = plan(settings, least_round(settings));
        // The witness has had probes go unanswered already, so we can finish when it does.
        if (cause_ == Cause::woken && plan_.probes == fewest_probes &&
            plan_.spacing <= usual_spacing) {
            plan_.probes -= probes_before_waking;
        }
        began_ = now;
        answers_due_ = now + plan_.timeout;
        woke_others_ = was_queued_ = false;
    }

    const bool confirmed = witnesses_ >= 2;
    if (confirmed) {
        // Loss on our own path would not have kept the others from hearing it.
        plan_.probes = std::min(plan_.probes, std::max(sent_, probes_before_waking + 1));
    }

    Step step;
    const bool unanswered = sent_ >= probes_before_waking && now >= answers_due_;
    step.became_suspect = unanswered && sent_ == plan_.probes;
    // On a clean link two unanswered probes are evidence enough for the others to start theirs.
    // Their rounds take as long as ours, so with a short base interval they do not wait for it.
    const Duration early =
        std::max(settings.hello_interval / 40, 3 * round_trip_.mean().value_or(plan_.timeout));
    const bool overdue = sent_ >= probes_before_waking && !was_queued_ && now >= began_ + early;
    const bool likely = (unanswered || overdue) && plan_.probes <= fewest_probes;
    step.wake = (likely || step.became_suspect) && !std::exchange(woke_others_, true);
    if (step.became_suspect) {
        suspect_ = outage_in_gap_ = true;
        next_step_ = now + suspect_period(settings);
    } else if (sent_ == plan_.probes) {
        next_step_ = answers_due_;
    } else {
        step.probe = true;
        step.ask_kernel = confirmed ? sent_ == 1 : sent_ > 0;
        // The answer to another's multicast reaches us too.
        step.also_multicast = unanswered && witnesses_ == 0;
        next_step_ = now + (++sent_ == plan_.probes ? plan_.timeout : plan_.spacing);
    }
    return step;
}

Time FailureDetector::deadline(const InterfaceSettings& settings) const {
    if (next_step_ != never || hello_due_ == never || !answers_probes_) {
        return next_step_;
    }
    return hello_due_ + (patience_ - 1) * interval_ + allowance(settings);
}

Duration FailureDetector::detection_time(const InterfaceSettings& settings) const {
    return allowance(settings) + plan(settings, least_round(settings)).length();
}

}  // namespace babel
