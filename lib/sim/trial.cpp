#include "sim/trial.hpp"

#include <algorithm>
#include <utility>

#include "sim/checks.hpp"
#include "trace/loss.hpp"

namespace sim {
namespace {

/// In base intervals: longer than any route, contribution or damping penalty lives.
constexpr int wait_limit = 300;

/// Runs until routes have been quiet for `quiet` with nothing broken. At `limit` it asks only that
/// nothing is broken.
Finding await_repair(Simulation& simulation, Duration quiet, Duration limit) {
    const Time end = simulation.now() + limit;
    Time checked = never;
    while (simulation.now() < end) {
        const Time change = simulation.last_change();
        if (simulation.now() < change + quiet) {
            simulation.run_for(change + quiet - simulation.now());
        } else if (std::exchange(checked, change) != change && !check_delivery(simulation)) {
            return {};
        } else {
            simulation.run_for(quiet);
        }
    }
    return check_delivery(simulation);
}

Random random_for(const TrialOptions& options, Failure failure, std::uint32_t phase) {
    return Random(options.seed)
        .branch(static_cast<std::uint64_t>(failure.kind))
        .branch(failure.index)
        .branch(phase);
}

class TrialRunner {
public:
    TrialRunner(Failure failure, const TrialOptions& options, const std::string& variant,
                const std::filesystem::path& folder, Duration base)
        : failure_(failure), options_(options), variant_(variant), folder_(folder), base_(base) {
        trial_.result.id = failure.id();
    }

    Trial run(Simulation running) {
        const Time start = running.now();
        const auto reach = [&](std::uint32_t phase) {
            running.run_for(start + phase_offset(options_, failure_, phase, base_) - running.now());
        };
        for (; phase_ + 1 < options_.phases; ++phase_) {
            reach(phase_);
            run_phase(running);
        }
        reach(phase_);
        trial_.simulated += running.now() - start;
        run_phase(std::move(running));
        return std::move(trial_);
    }

private:
    void run_phase(Simulation simulation) {
        const bool first = phase_ == 0;
        const Time start = simulation.now();
        simulation.start_trace();
        // Time 0 is for the initial tables.
        simulation.run_for(std::chrono::milliseconds(1));
        const Duration half_weather = options_.weather ? options_.weather->length / 2 : Duration{};
        if (options_.weather) {
            const Random random = random_for(options_, failure_, phase_).branch(0);
            simulation.play(weather_events(*options_.weather, simulation.network(), random));
        }
        simulation.run_for(half_weather);
        simulation.reset_traffic();
        simulation.fail(failure_, options_.mode);
        simulation.run_for(half_weather);
        const Duration quiet = from_seconds(options_.quiet * to_seconds(base_));
        note("never healed", await_repair(simulation, quiet, wait_limit * base_), true);
        if (first) {
            trial_.result.repair_traffic = simulation.traffic();
        }
        if (first && options_.keep == Keep::all) {
            settle_and_dump(simulation, "failed");
            simulation.restore(failure_);
            settle_and_dump(simulation, "restored");
        }
        note("forwarding loop", check_no_loop(simulation), true);

        trial_.simulated += simulation.now() - start;
        const trace::Trace recorded = simulation.finish_trace(variant_);
        trial_.result.phases.push_back(trace::measure_loss(recorded, {.timelines = first}));
        if (first && options_.keep != Keep::results) {
            trace::write_trace(folder_ / "trace.jsonl", recorded);
        }
    }

    void settle_and_dump(Simulation& simulation, const std::string& state) {
        note("not converged when " + state, await_routes_and_loads(simulation, wait_limit * base_),
             !options_.lossy);
        trace::write_dump(folder_ / state, dump(simulation));
    }

    void note(const std::string& title, const Finding& finding, bool defect) {
        if (finding) {
            trial_.result.warnings.push_back("phase " + std::to_string(phase_ + 1) + ": " + title +
                                             ": " + *finding);
            trial_.defective = trial_.defective || defect;
        }
    }

    Failure failure_;
    const TrialOptions& options_;
    const std::string& variant_;
    const std::filesystem::path& folder_;
    Duration base_;
    std::uint32_t phase_ = 0;
    Trial trial_;
};

}  // namespace

Duration phase_offset(const TrialOptions& options, Failure failure, std::uint32_t phase,
                      Duration base) {
    Random random = random_for(options, failure, phase);
    const Duration part = 4 * base / options.phases;
    return phase * part + random.between({}, part);
}

Trial run_trial(const Simulation& converged, Failure failure, const TrialOptions& options,
                const std::string& variant, const std::filesystem::path& folder) {
    return TrialRunner(failure, options, variant, folder, base_interval(converged)).run(converged);
}

}  // namespace sim
