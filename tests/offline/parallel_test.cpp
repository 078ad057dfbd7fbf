#include "offline/parallel.hpp"

#include <doctest/doctest.h>

#include <numeric>
#include <stdexcept>
#include <thread>

TEST_CASE("parts merge in order behind a slow job, and its exception frees those that wait") {
    bool fails = false;
    const auto work = [&](std::size_t index, unsigned /*thread*/, std::size_t& part) {
        std::this_thread::sleep_for(std::chrono::milliseconds(index == 1 ? 50 : 0));
        if (fails && index == 1) {
            throw std::runtime_error("failed");
        }
        part = index;
    };
    std::vector<std::size_t> merged;
    const auto merge = [&](std::size_t part) { merged.push_back(part); };
    offline::merge_in_order<std::size_t>(100, 4, work, merge);
    std::vector<std::size_t> expected(100);
    std::iota(expected.begin(), expected.end(), 0);
    CHECK(merged == expected);

    fails = true;
    CHECK_THROWS_AS(offline::merge_in_order<std::size_t>(100, 4, work, merge), std::runtime_error);
}

TEST_CASE("an exception in one job reaches the caller") {
    const auto job = [](std::size_t index, unsigned) {
        if (index == 5) {
            throw std::runtime_error("job 5");
        }
    };
    CHECK_THROWS_WITH(offline::run_in_parallel(100, 3, job), "job 5");
}
