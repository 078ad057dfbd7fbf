// A converged network through one weather and the calm after it.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "sim/checks.hpp"
#include "trace/loss.hpp"

namespace sim {

struct WeatherTrial {
    std::vector<WeatherEvent> events;
    /// One for each event, if they send data.
    std::vector<Flow> flows;
    trace::Trace trace;
    trace::Loss loss;
    /// How often traffic took another way, or none.
    std::uint64_t route_changes = 0;
    /// The growth of the four counters of probing, over all routers.
    babel::Counters counters;
    trace::Traffic traffic;
    Finding loop;
};

/// Plays `events`, and measures for `duration`. With some calm at its end, damage that outlasts the
/// weather counts too.
[[nodiscard]] WeatherTrial run_weather(Simulation& simulation, std::vector<WeatherEvent> events,
                                       Duration duration, const std::string& variant);

/// A line for the user.
[[nodiscard]] std::string summarise(const WeatherTrial& trial, const Weather& weather);

/// Writes the lab's `babel-weather` file. Throws graph::InputError.
void write_weather(const std::filesystem::path& path, const WeatherTrial& trial,
                   const Weather& weather, const std::optional<QueueModel>& queue);

/// Whether that file exists and tells of no defect. Throws graph::InputError.
[[nodiscard]] bool has_sound_weather(const std::filesystem::path& path);

}  // namespace sim
