// Decides by probing whether a neighbour is suspect. See "Fast repair" in
// docs/reference/protocol.md.
#pragma once

#include <cstdint>

#include "babel/link/flap_damper.hpp"
#include "babel/link/link_estimate.hpp"
#include "babel/settings.hpp"

namespace babel {

/// The silence after which 2-out-of-3 gives a link up, at the base interval.
[[nodiscard]] inline Duration stock_timeout(const InterfaceSettings& settings) {
    return settings.hello_interval * 5 / 2;
}

/// A late Hello, or any other doubt, starts a round of probes. Any sign of life ends it. If the
/// last probe goes unanswered too, the neighbour is suspect until the next sign. Only a link that
/// keeps fading gets longer rounds, and only while it does.
class FailureDetector {
public:
    /// What the owner must do now.
    struct Step {
        bool probe = false;
        /// The first probe is unanswered, so also ask the neighbour's kernel.
        bool ask_kernel = false;
        /// The first probes are unanswered, so also try by multicast.
        bool also_multicast = false;
        /// The neighbour is most likely gone: tell its other neighbours.
        bool wake = false;
        bool became_suspect = false;
    };

    enum class Cause : std::uint8_t { late_hello, no_acknowledgment, woken };

    /// What a sign of life has ended.
    enum class Finding : std::uint8_t { none, false_alarm, suspicion };

    /// Hellos in a row that must be late for a round to start.
    void set_patience(unsigned hellos) { patience_ = hellos; }
    /// Until its own is measured.
    void assume(const RoundTrip& round_trip) { round_trip_ = round_trip; }
    /// Another router on the link has had no answer from the neighbour either.
    void note_witness() { ++witnesses_; }

    /// `lost` Hellos preceded this one. A `punctual` neighbour is known to keep its promises.
    void on_hello(Duration interval, unsigned lost, bool punctual, Time now);
    /// For a neighbour that was alive when we last ran. Zero promises nothing.
    void expect_hello_within(Duration interval, Time now);
    Finding on_sign_of_life(const InterfaceSettings& settings, Time now);
    /// The probe that left at `sent` has been answered.
    void on_answer(Time sent, Time now);
    /// A probe is still in our own queue, so its time to be answered has not begun.
    void on_probe_queued(const InterfaceSettings& settings, Time now);
    /// After a Hello: whether to send a probe, to time it or to see if probes work at all. With
    /// `due`, the owner wants one too.
    [[nodiscard]] bool take_test_probe(const InterfaceSettings& settings, bool due, Time now);
    /// Probes that went unanswered may be answered now.
    void retest_soon() { tested_at_ = Time::min(); }
    /// Starts a round unless one is on. Returns whether it did.
    bool start_round(Cause cause, Time now);
    /// We were not running ourselves, so the round so far proves nothing.
    void restart_round(Time now);

    Step poll(const InterfaceSettings& settings, Time now);
    [[nodiscard]] Time deadline(const InterfaceSettings& settings) const;

    [[nodiscard]] bool is_probing() const { return next_step_ != never; }
    [[nodiscard]] bool is_suspect() const { return suspect_; }
    /// When the latest round began.
    [[nodiscard]] Time silent_since() const { return began_; }
    /// False while Hellos arrive and probes do not come back, as behind some firewalls.
    [[nodiscard]] bool answers_probes() const { return answers_probes_; }
    [[nodiscard]] const LossRate& hello_loss() const { return hello_loss_; }
    [[nodiscard]] const RoundTrip& round_trip() const { return round_trip_; }
    /// How long after its due time a Hello may come without starting a round.
    [[nodiscard]] Duration allowance(const InterfaceSettings& settings) const;
    /// From a Hello's due time to the suspicion.
    [[nodiscard]] Duration detection_time(const InterfaceSettings& settings) const;

private:
    struct Plan {
        unsigned probes = 0;
        Duration spacing{};
        /// The wait after the last probe.
        Duration timeout{};

        [[nodiscard]] Duration length() const { return (probes - 1) * spacing + timeout; }
    };

    [[nodiscard]] Duration longest_detection(const InterfaceSettings& settings) const;
    [[nodiscard]] Plan plan(const InterfaceSettings& settings, Duration at_least) const;
    [[nodiscard]] Duration least_round(const InterfaceSettings& settings) const;
    [[nodiscard]] Duration suspect_period(const InterfaceSettings& settings) const;
    void note_silence(const InterfaceSettings& settings, Time now);

    LossRate hello_loss_;
    LossRate probe_loss_;
    RoundTrip round_trip_;
    Lateness lateness_;
    /// Counts the short silences that outlast a plain round. While they keep coming, rounds last
    /// twice as long as the longest.
    FlapDamper fades_;
    Duration longest_fade_{};

    Duration interval_{};
    Time hello_due_ = never;
    Time last_hello_;
    unsigned patience_ = 1;
    /// The neighbour has been suspect since its last Hello, so the gap tells nothing of the link.
    bool outage_in_gap_ = false;

    Time answered_at_;
    Time tested_at_ = Time::min();
    /// Of the first probe since the last answer, and the test probes since then.
    Time unanswered_since_ = never;
    unsigned unanswered_tests_ = 0;
    bool answers_probes_ = true;

    /// The round: `next_step_` is `never` between rounds.
    Time next_step_ = never;
    Time began_;
    /// No wake and no suspicion before then.
    Time answers_due_;
    Plan plan_;
    unsigned sent_ = 0;
    unsigned witnesses_ = 0;
    Cause cause_ = Cause::late_hello;
    bool was_queued_ = false;
    bool woke_others_ = false;
    bool suspect_ = false;
};

}  // namespace babel
