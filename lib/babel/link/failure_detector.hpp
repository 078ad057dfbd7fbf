// Decides by probing whether a neighbour is gone. See "Fast repair" in docs/reference/protocol.md.
#pragma once

#include <cstdint>

#include "babel/link/link_estimate.hpp"
#include "babel/settings.hpp"

namespace babel {

/// 2-out-of-3 tolerates a silence of this length, so there is no use in being slower still.
[[nodiscard]] inline Duration stock_timeout(const InterfaceSettings& settings) {
    return settings.hello_interval * 5 / 2;
}

/// A late Hello, or any other doubt, starts a round of probes. Any packet ends it. If the last
/// probe goes unanswered too, the neighbour is dead until it is heard again.
class FailureDetector {
public:
    /// What the owner must do now.
    struct Step {
        bool probe = false;
        /// The first probes are unanswered, so also try by multicast.
        bool also_multicast = false;
        /// The neighbour is most likely gone: tell its other neighbours.
        bool wake = false;
        bool died = false;
    };

    enum class Cause : std::uint8_t { late_hello, no_acknowledgment, woken };

    /// What a packet proved.
    enum class Finding : std::uint8_t { none, false_alarm, revived, false_down };

    /// `lost` Hellos preceded this one. A `punctual` neighbour is known to keep its promises.
    void on_hello(Duration interval, unsigned lost, bool punctual,
                  const InterfaceSettings& settings, Time now);
    /// For a neighbour that was alive when we last ran. Zero promises nothing.
    void expect_hello_within(Duration interval, Time now);
    Finding on_packet(const InterfaceSettings& settings, Time now);
    /// The probe that left at `sent` has been answered.
    void on_answer(Time sent, Time now);
    /// Whether to send a probe just to time it.
    [[nodiscard]] bool wants_round_trip(const InterfaceSettings& settings, Time now) const;
    /// A living link was taken down, by either end, after this silence.
    void on_mistake(Duration silence, const InterfaceSettings& settings, Time now);
    /// Starts a round unless one is on. Returns whether it did.
    bool start_round(Cause cause, Time now);
    /// We were not running ourselves, so the round so far proves nothing.
    void restart_round(Time now);

    Step poll(const InterfaceSettings& settings, Time now);
    [[nodiscard]] Time deadline() const;

    [[nodiscard]] bool is_dead() const { return dead_; }
    [[nodiscard]] const LossRate& hello_loss() const { return hello_loss_; }
    [[nodiscard]] const RoundTrip& round_trip() const { return round_trip_; }
    /// From a Hello's due time to the verdict.
    [[nodiscard]] Duration detection_time(const InterfaceSettings& settings, Time now) const;

private:
    struct Plan {
        unsigned probes = 0;
        Duration spacing{};
        /// The wait after the last probe.
        Duration timeout{};
    };

    void lengthen_rounds(Duration length, const InterfaceSettings& settings, Time now);
    [[nodiscard]] Duration memory(const InterfaceSettings& settings, Time now) const;
    [[nodiscard]] Plan plan(const InterfaceSettings& settings, Time now) const;
    [[nodiscard]] Duration least_round(Time now) const;

    LossRate hello_loss_;
    LossRate probe_loss_;
    RoundTrip round_trip_;
    Time answered_at_;
    Lateness lateness_;
    /// The least length of a round, from the silences after which the neighbour was alive.
    Duration least_round_{};
    Time lengthened_at_;
    Duration half_life_ = Duration::max();
    /// A long silence has ended, and the next Hello will show whether packets were lost in it.
    bool long_silence_ended_ = false;
    Time mistake_counts_until_ = Time::min();

    Duration interval_{};
    Time hello_due_ = never;
    Time first_hello_ = never;
    Time last_hello_;

    /// The round: `next_step_` is `never` between rounds.
    Time next_step_ = never;
    Time began_;
    Plan plan_;
    unsigned sent_ = 0;
    Cause cause_ = Cause::late_hello;
    bool woke_others_ = false;
    bool dead_ = false;
};

}  // namespace babel
