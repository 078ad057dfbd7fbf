#include "sim/scenario.hpp"

#include <doctest/doctest.h>

#include <stdexcept>

#include "sim/parallel.hpp"

namespace sim {
namespace {

TEST_CASE("random scenarios never loop, and come right in the end") {
    std::vector<ScenarioOutcome> outcomes(400);
    run_in_parallel(outcomes.size(), 0,
                    [&](std::size_t index) { outcomes[index] = run_scenario(index + 1); });
    for (std::size_t index = 0; index < outcomes.size(); ++index) {
        INFO("babel-sim stress --scenarios 1 --seed ", index + 1);
        CHECK(outcomes[index].fault.value_or("") == "");
    }
}

TEST_CASE("scenarios in which a neighbour misses a restarted router's retraction do not loop") {
    for (const std::uint64_t seed : {1615, 9901, 101919}) {
        CAPTURE(seed);
        CHECK(run_scenario(seed).fault.value_or("") == "");
    }
}

TEST_CASE("a scenario is a function of its seed") {
    trace::Trace first;
    trace::Trace second;
    CHECK((run_scenario(7, &first).steps == run_scenario(7, &second).steps));
    CHECK(first.events.size() > 10);
    CHECK(first == second);
}

TEST_CASE("an exception in one job reaches the caller") {
    const auto job = [](std::size_t index) {
        if (index == 5) {
            throw std::runtime_error("job 5");
        }
    };
    CHECK_THROWS_WITH(run_in_parallel(100, 3, job), "job 5");
}

}  // namespace
}  // namespace sim
