#include "babel/link/delay_meter.hpp"

#include <cstdlib>

namespace babel {
namespace {

/// Section 3.3: older timestamps may have wrapped round, or come from before a reboot.
constexpr Duration lifetime = std::chrono::minutes(3);

/// A timestamp that lies before `earlier` gives over half an hour.
Duration between(wire::Timestamp earlier, wire::Timestamp later) {
    return Duration(static_cast<wire::Timestamp>(later - earlier));
}

}  // namespace

void DelayMeter::receive(wire::Timestamp hello, const std::optional<wire::Echo>& echo,
                         const DelaySettings& settings, Time now) {
    last_hello_ = {hello, timestamp_of(now)};
    echo_expiry_ = now + lifetime;
    if (!echo) {
        return;
    }
    const Duration away = between(echo->sent, timestamp_of(now));
    const Duration held = between(echo->received, hello);
    if (away > lifetime || held > lifetime) {
        return;
    }
    // The two clocks may drift by more than a short link's delay.
    const Duration sample = std::max(away - held, Duration{});
    smoothed_ = round_trip(now) ? smoothed_ + (sample - smoothed_) * settings.decay / 256 : sample;
    sample_expiry_ = now + lifetime;
}

void DelayMeter::resume(Duration round_trip, Time now) {
    smoothed_ = round_trip;
    sample_expiry_ = now + lifetime;
}

std::optional<wire::Echo> DelayMeter::echo(Time now) const {
    return now < echo_expiry_ ? std::optional(last_hello_) : std::nullopt;
}

std::optional<Duration> DelayMeter::round_trip(Time now) const {
    return now < sample_expiry_ ? std::optional(smoothed_) : std::nullopt;
}

Metric DelayMeter::update_penalty(const DelaySettings& settings, Time now) {
    const Duration delay = settings.timestamps ? round_trip(now).value_or(Duration{}) : Duration{};
    if (delay <= settings.min) {
        penalty_ = {};
    } else if (delay >= settings.max) {
        penalty_ = settings.max_penalty;
    } else {
        const auto exact =
            settings.max_penalty.value * (delay - settings.min) / (settings.max - settings.min);
        // Each step of the cost moves metrics all over the network, so small ones are not taken.
        if (std::abs(exact - penalty_.value) > settings.max_penalty.value / 32) {
            penalty_ = Metric::saturated(static_cast<std::uint64_t>(exact));
        }
    }
    return penalty_;
}

}  // namespace babel
