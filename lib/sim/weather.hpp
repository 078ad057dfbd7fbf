// Weather: a list of timed events, in which nothing fails for good.
#pragma once

#include <chrono>
#include <cstdint>
#include <string_view>
#include <vector>

#include "sim/settings.hpp"

namespace sim {

struct WeatherEvent {
    enum class Kind : std::uint8_t {
        /// The router of `node` is stopped, while its kernel forwards.
        stall,
        /// `link` passes nothing, and keeps its carrier.
        fade,
        /// A TCP transfer from `node` to `destination`.
        upload,
        /// UDP at `burst_rate` from `node` to `destination`.
        burst,
    };

    Kind kind = Kind::stall;
    /// From the start of the weather.
    Duration start{};
    Duration end{};
    Node node = 0;
    Node destination = 0;
    LinkId link = 0;

    friend bool operator==(const WeatherEvent&, const WeatherEvent&) = default;
};

/// Bits of payload in each second.
inline constexpr std::int64_t burst_rate = 4'800'000;

/// One of the ready-made weathers.
struct Weather {
    WeatherEvent::Kind kind = WeatherEvent::Kind::stall;
    Duration length = std::chrono::seconds(150);
};

[[nodiscard]] constexpr bool sends_data(WeatherEvent::Kind kind) {
    return kind == WeatherEvent::Kind::upload || kind == WeatherEvent::Kind::burst;
}

/// Such as "stall".
[[nodiscard]] const char* to_string(WeatherEvent::Kind kind);
/// From "stalls", "fades", "uploads" or "bursts". Throws graph::InputError for another name.
[[nodiscard]] WeatherEvent::Kind parse_weather(std::string_view name);

/// In the order of their starts. An event that would outlast the weather is cut short. The network
/// must have a link.
[[nodiscard]] std::vector<WeatherEvent> weather_events(const Weather& weather,
                                                       const trace::Network& network,
                                                       Random random);

}  // namespace sim
