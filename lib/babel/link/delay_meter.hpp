// A link's round-trip time from timestamps, and what it adds to the cost (RFC 9616).
#pragma once

#include <optional>

#include "babel/settings.hpp"
#include "babel/wire/tlv.hpp"

namespace babel {

[[nodiscard]] inline wire::Timestamp timestamp_of(Time time) {
    return static_cast<wire::Timestamp>(time.time_since_epoch().count());
}

class DelayMeter {
public:
    /// A packet has come with a Hello's timestamp, and perhaps with an IHU's echo of ours.
    void receive(wire::Timestamp hello, const std::optional<wire::Echo>& echo,
                 const DelaySettings& settings, Time now);

    /// Starts from a round trip that was measured before a restart.
    void resume(Duration round_trip, Time now);

    /// For our IHUs.
    [[nodiscard]] std::optional<wire::Echo> echo(Time now) const;
    /// Smoothed. Unset unless there was a sample in the last three minutes.
    [[nodiscard]] std::optional<Duration> round_trip(Time now) const;

    Metric update_penalty(const DelaySettings& settings, Time now);
    [[nodiscard]] Metric penalty() const { return penalty_; }

private:
    wire::Echo last_hello_;
    Time echo_expiry_ = Time::min();
    Duration smoothed_{};
    Time sample_expiry_ = Time::min();
    Metric penalty_;
};

}  // namespace babel
