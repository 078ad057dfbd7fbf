#include "timers/budget.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <random>
#include <vector>

namespace {

using namespace timers;
using namespace std::chrono_literals;

double seconds(Duration duration) {
    return std::chrono::duration<double>(duration).count();
}

std::vector<double> intervals(const std::vector<Claim>& claims) {
    const double scale = solve_scale(claims);
    std::vector<double> result;
    result.reserve(claims.size());
    for (const Claim& claim : claims) {
        result.push_back(seconds(interval_at(claim, scale)));
    }
    return result;
}

}  // namespace

TEST_CASE("without clamps the intervals are Eq. 17's") {
    const std::vector<Load> loads{40, 90, 160, 250};
    const std::vector<std::uint32_t> degrees{2, 3, 2, 5};
    std::vector<Claim> claims;
    double weighted = 0;
    for (std::size_t node = 0; node < loads.size(); ++node) {
        claims.push_back(node_claim(Range::around(4s), loads[node], degrees[node]));
        weighted += std::sqrt(loads[node] * degrees[node]);
    }
    const std::vector<double> found = intervals(claims);
    for (std::size_t node = 0; node < loads.size(); ++node) {
        const double expected = std::sqrt(degrees[node] / loads[node]) * 4 * weighted / 12;
        CHECK(std::abs(found[node] - expected) <= 0.011);
    }
}

TEST_CASE("leaves sit at the upper clamp and the centre of a star gets what they save") {
    const Range range = Range::around(1s);
    std::vector<Claim> claims(5, node_claim(range, 0, 1));
    claims.push_back(node_claim(range, 20, 5));
    const std::vector<double> found = intervals(claims);
    CHECK(found.front() == 4);
    // 10 Hellos a second less 5/4 leave 8.75 for five interfaces: 0.571 s, rounded up.
    CHECK(found.back() == doctest::Approx(0.58));
}

TEST_CASE("equal claims keep the base interval, even with no load at all") {
    for (const Load load : {0.0, 12.0}) {
        CHECK(intervals(std::vector(6, node_claim(Range::around(1s), load, 2)))[0] == 1);
        CHECK(intervals(std::vector(6, link_claim(Range::around(1s), load)))[0] == 1);
    }
}

TEST_CASE("a link with four times the load has half the interval") {
    const Range range = Range::around(1s);
    // The stubs leave 5 - 3/4 Hellos a second: 2.75 and 1.5 are the steps nearest to 2 : 1.
    const std::vector<double> found =
        intervals({link_claim(range, 400), link_claim(range, 100), stub_claim(range),
                   stub_claim(range), stub_claim(range)});
    CHECK(found[0] == doctest::Approx(1 / 2.75));
    CHECK(found[1] == doctest::Approx(1 / 1.5));
    CHECK(found[2] == 4);
}

TEST_CASE("random claims stay within their clamps and spend the budget without exceeding it") {
    for (unsigned seed = 0; seed < 50; ++seed) {
        CAPTURE(seed);
        std::mt19937 random(seed);
        std::vector<Claim> claims;
        for (int index = 0; index < 200; ++index) {
            const Range range = Range::around(random() % 4 == 0 ? 4s : 1s);
            const Load load = index == 0 ? 1e60 : static_cast<Load>(random() % 5000);
            claims.push_back({range, static_cast<Pace>(random() % 3), load,
                              static_cast<std::uint32_t>(1 + random() % 3)});
        }
        const std::vector<double> found = intervals(claims);
        double budget = 0;
        double spent = 0;
        for (std::size_t index = 0; index < claims.size(); ++index) {
            const double base = seconds(claims[index].range.base);
            CHECK((found[index] >= base / 10 && found[index] <= 4 * base));
            budget += claims[index].count / base;
            spent += claims[index].count / found[index];
        }
        CHECK(spent <= budget * (1 + 1e-6));
        CHECK(spent >= budget * 0.98);
    }
}

TEST_CASE("with waking, a relay's claims grow more than a hub's, and similar ones are pooled") {
    const auto adjusted = [](const std::vector<Load>& loads, Load forwarded) {
        std::vector<Claim> claims(loads.size(), link_claim(Range::around(1s), 0));
        std::vector<Claim*> pointers;
        for (std::size_t index = 0; index < loads.size(); ++index) {
            claims[index].load = loads[index];
            pointers.push_back(&claims[index]);
        }
        allow_for_waking(pointers, forwarded);
        return claims;
    };
    CHECK(adjusted({100, 100}, 200)[0].load == doctest::Approx(500));
    CHECK(adjusted(std::vector<Load>(100, 100), 10000)[0].load == doctest::Approx(108));
    const std::vector<Claim> pooled = adjusted({100, 10, 200}, 0);
    CHECK(pooled[0].load == 150);
    CHECK(pooled[1].load == 10);
    CHECK(pooled[2].load == 150);
}

TEST_CASE("the clamps fit Babel's centiseconds") {
    CHECK(Range::around(250ms) == Range{250ms, 30ms, 1s});
    CHECK(Range::around(10ms).min == 10ms);
    CHECK(Range::around(600s).max == 655340ms);
}
