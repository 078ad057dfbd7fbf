// How far one router's claims can move the others' intervals.
#include "timers/claims.hpp"

#include <doctest/doctest.h>

namespace timers {
namespace {

using namespace std::chrono_literals;

/// Twenty routers with three interfaces each, and one more with `extra`.
double scale_with(const std::vector<Claim>& extra, bool own = false) {
    Claims claims;
    for (int router = 1; router <= 20; ++router) {
        claims.add(std::vector{Claim{Range::around(1s), Pace::smooth, 10.0 * router, 3}}, false);
    }
    claims.add(extra, own);
    return claims.scale();
}

TEST_CASE("absurd claims have a budget of their own") {
    for (const Claim& absurd : {Claim{Range::around(1s), Pace::parked, 0, 5000},
                                Claim{Range::around(1s), Pace::smooth, 1e30, 100},
                                Claim{{10ms, 10ms, 600s}, Pace::parked, 0, 2}}) {
        CHECK(scale_with({absurd}) == scale_with({}));
        CHECK(scale_with({absurd}, true) == solve_scale(std::vector{absurd}));
    }
}

TEST_CASE("no claim shortens the others' intervals by more than a factor of 2.5") {
    const double alone = scale_with({});
    for (const Pace pace : {Pace::smooth, Pace::parked}) {
        for (std::uint32_t count = 1; count < 1000; count += 1 + count / 4) {
            CHECK(scale_with({{{1s, 100ms, 600s}, pace, 0, count}}) > alone / 2.5);
        }
    }
}

TEST_CASE("a hub with a link to every other router counts") {
    CHECK(scale_with({{Range::around(1s), Pace::smooth, 1000, 20}}) > scale_with({}));
}

}  // namespace
}  // namespace timers
