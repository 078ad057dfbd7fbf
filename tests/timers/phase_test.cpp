#include "timers/phase.hpp"

#include <doctest/doctest.h>

#include <algorithm>

using namespace timers;
using namespace std::chrono_literals;

TEST_CASE("Hellos that start together end up evenly spread, and then stay") {
    const std::vector<Beat> once = spread(std::vector<Beat>(4, {1s, 300ms}), 4s);
    std::vector<centrality::Duration> offsets;
    offsets.reserve(once.size() + 1);
    for (const Beat& beat : once) {
        offsets.push_back(beat.offset);
    }
    std::sort(offsets.begin(), offsets.end());
    offsets.push_back(offsets.front() + 1s);
    for (std::size_t index = 1; index < offsets.size(); ++index) {
        CHECK(offsets[index] - offsets[index - 1] <= 300ms);
    }
    const std::vector<Beat> twice = spread(once, 4s);
    for (std::size_t index = 0; index < once.size(); ++index) {
        CHECK(twice[index].offset == once[index].offset);
    }
}

TEST_CASE("a slow Hello goes midway between two fast ones") {
    const std::vector<Beat> found = spread(std::vector<Beat>{{500ms, 0ms}, {2s, 0ms}}, 4s);
    CHECK((found[1].offset - found[0].offset + 2s) % 500ms == 250ms);
}
