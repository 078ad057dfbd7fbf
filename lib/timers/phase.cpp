#include "timers/phase.hpp"

#include <algorithm>
#include <cstddef>

namespace timers {
namespace {

using centrality::Duration;

constexpr int candidates = 24;
constexpr int passes = 3;
/// With this many Hellos in a period the gaps are short whatever the phases.
constexpr Duration::rep most_hellos = 160;

void add_hellos(std::vector<Duration>& times, Beat beat, Duration period) {
    for (Duration time = beat.offset; time < period; time += beat.interval) {
        times.push_back(time);
    }
}

double squared_gaps(std::vector<Duration> others, Beat beat, Duration period) {
    const auto middle = static_cast<std::ptrdiff_t>(others.size());
    add_hellos(others, beat, period);
    std::inplace_merge(others.begin(), others.begin() + middle, others.end());
    double sum = 0;
    Duration previous = others.empty() ? Duration{} : others.back() - period;
    for (const Duration time : others) {
        const auto gap = static_cast<double>((time - previous).count());
        sum += gap * gap;
        previous = time;
    }
    return sum;
}

Duration best_offset(const std::vector<Duration>& others, Beat beat, Duration period) {
    Duration best = beat.offset;
    double least = 0.99 * squared_gaps(others, beat, period);
    for (int step = 1; step < candidates; ++step) {
        const Duration offset = (beat.offset + beat.interval * step / candidates) % beat.interval;
        const double sum = squared_gaps(others, {beat.interval, offset}, period);
        if (sum < least) {
            least = sum;
            best = offset;
        }
    }
    return best;
}

}  // namespace

std::vector<Beat> spread(std::span<const Beat> beats, Duration period) {
    std::vector<Beat> result(beats.begin(), beats.end());
    Duration::rep hellos = 0;
    for (Beat& beat : result) {
        beat.offset = (beat.offset % beat.interval + beat.interval) % beat.interval;
        hellos += period / beat.interval + 1;
    }
    bool moved = result.size() > 1 && hellos <= most_hellos;
    for (int pass = 0; moved && pass < passes; ++pass) {
        moved = false;
        for (Beat& beat : result) {
            std::vector<Duration> others;
            for (const Beat& other : result) {
                if (&other != &beat) {
                    add_hellos(others, other, period);
                }
            }
            std::sort(others.begin(), others.end());
            const Duration offset = best_offset(others, beat, period);
            moved |= offset != beat.offset;
            beat.offset = offset;
        }
    }
    return result;
}

}  // namespace timers
