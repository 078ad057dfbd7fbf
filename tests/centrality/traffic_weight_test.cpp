#include "centrality/traffic_weight.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <limits>

namespace centrality {
namespace {

void feed(TrafficWeight& weight, double rate, int samples) {
    for (int sample = 0; sample < samples; ++sample) {
        weight.record(rate);
    }
}

TEST_CASE("the weight ignores a burst and a wobble, and follows a lasting change") {
    TrafficWeight weight;
    feed(weight, 1000, TrafficWeight::memory);
    CHECK(weight.value() == 1000);
    feed(weight, 1'000'000, 2);
    feed(weight, 1000, TrafficWeight::memory);
    for (int sample = 0; sample < 500; ++sample) {
        weight.record(sample % 2 == 0 ? 500 : 2000);
    }
    CHECK(weight.value() == 1000);
    feed(weight, 8000, 5 * TrafficWeight::memory);
    CHECK(weight.value() > 8000 * 0.78);
    CHECK(weight.value() <= 8000);
}

TEST_CASE("the weight is finite and at least 1 whatever is measured") {
    for (const double rate : {0.0, -5.0, std::nan(""), std::numeric_limits<double>::infinity()}) {
        TrafficWeight weight;
        feed(weight, rate, 3);
        CHECK(weight.value() >= 1);
        CHECK(std::isfinite(weight.value()));
    }
}

}  // namespace
}  // namespace centrality
