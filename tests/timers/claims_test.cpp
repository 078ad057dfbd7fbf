// How far one router's claims can move the others' intervals.
#include "timers/claims.hpp"

#include <doctest/doctest.h>

namespace timers {
namespace {

using namespace std::chrono_literals;

/// Twenty routers with three interfaces each, and one more with `extra`.
double scale_with(const std::vector<Claim>& extra, bool trusted = false) {
    Claims claims;
    for (int router = 1; router <= 20; ++router) {
        claims.add(std::vector{Claim{Range::around(1s), Pace::smooth, 10.0 * router, 3}}, false);
    }
    claims.add(extra, trusted);
    return claims.scale();
}

TEST_CASE("absurd claims are left out, whether they put in or take out") {
    const double alone = scale_with({});
    for (const Claim& absurd : {Claim{Range::around(1s), Pace::parked, 0, 5000},
                                Claim{{1s, 10ms, 4s}, Pace::smooth, 1e30, 60},
                                Claim{{10ms, 10ms, 600s}, Pace::parked, 0, 2}}) {
        CHECK(scale_with({absurd}) == alone);
        CHECK(scale_with({absurd}, true) != alone);
    }
}

TEST_CASE("no claim moves the scale by more than a bounded factor") {
    const double alone = scale_with({});
    for (const Pace pace : {Pace::smooth, Pace::parked}) {
        for (const Load load : {0.0, 100.0, 1e30}) {
            for (std::uint32_t count = 1; count < 1000; count += 1 + count / 4) {
                const double scale = scale_with({{Range::around(1s), pace, load, count}});
                CHECK(scale > alone / 2.5);
                CHECK(scale < alone * 4);
            }
        }
    }
}

TEST_CASE("a hub with a link to every other router counts") {
    CHECK(scale_with({{Range::around(1s), Pace::smooth, 1000, 20}}) > scale_with({}));
}

}  // namespace
}  // namespace timers
