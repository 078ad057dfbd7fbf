#include <doctest/doctest.h>

#include "primitives/fnv.hpp"
#include "primitives/random.hpp"

using primitives::Random;

TEST_CASE("the generator gives the sequence of the reference SplitMix64") {
    Random random(1234567);
    CHECK(random.next() == 6457827717110365317U);
    CHECK(random.next() == 3203168211198807973U);
    CHECK(random.next() == 9817491932198370423U);
}

TEST_CASE("each kind of draw is a fixed function of that sequence") {
    Random random(1234567);
    CHECK(random.below(1000) == 317);
    CHECK(random.fraction() == doctest::Approx(3203168211198807973.0 / 0x1p64));
    // The first two values leave 0 when divided by 3, and 1 when divided by 2.
    std::vector<int> items{1, 2, 3};
    Random(1234567).shuffle(items);
    CHECK(items == std::vector<int>{3, 2, 1});
}

TEST_CASE("the hash gives the published values of FNV-1a") {
    CHECK(primitives::fnv1a("") == 0xCBF29CE484222325U);
    CHECK(primitives::fnv1a("a") == 0xAF63DC4C8601EC8CU);
    CHECK(primitives::fnv1a("foobar") == 0x85944171F73967E8U);
}
