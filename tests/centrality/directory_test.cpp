#include "centrality/directory.hpp"

#include <doctest/doctest.h>

namespace {

using namespace centrality;
using namespace std::chrono_literals;
using Verdict = Directory::Verdict;

constexpr RouterId self{1};
constexpr RouterId other{2};

}  // namespace

TEST_CASE("the newest report wins, across the version's wrap") {
    Directory directory(self);
    CHECK(directory.accept(other, {65535, 10, "", never}) == Verdict::changed);
    CHECK(directory.accept(other, {65535, 10, "", never}) == Verdict::known);
    CHECK(directory.accept(other, {0, 10, "", never}) == Verdict::renewed);
    CHECK(directory.accept(other, {1, 10, "x", never}) == Verdict::changed);
    CHECK(directory.accept(other, {65535, 99, "", never}) == Verdict::outdated);
    CHECK(directory.find(other)->load == 10);
}

TEST_CASE("two reports with one version end in the same choice, in either order") {
    const Report one{1, 10, "", never};
    const Report two{1, 20, "", never};
    Directory first(self);
    first.accept(other, one);
    CHECK(first.accept(other, two) == Verdict::changed);
    Directory second(self);
    second.accept(other, two);
    CHECK(second.accept(other, one) == Verdict::outdated);
}

TEST_CASE("a restarted router supersedes the report that it left behind") {
    for (const int old_version : {1, 2, 500, 32768}) {
        CAPTURE(old_version);
        const Report left_behind{static_cast<std::uint16_t>(old_version), 77, "", never};
        Directory neighbour(other);
        neighbour.accept(self, left_behind);

        Directory restarted(self);
        restarted.publish(5, "", never);
        CHECK(restarted.accept(self, left_behind) == Verdict::impostor);
        CHECK(restarted.find(self)->load == 5);
        restarted.publish(5, "", never);
        CHECK(neighbour.accept(self, *restarted.find(self)) == Verdict::changed);
        CHECK(restarted.accept(self, *neighbour.find(self)) == Verdict::known);
    }
}

TEST_CASE("reports expire, and their number is bounded") {
    Directory directory(self);
    for (std::size_t index = 0; index < max_routers; ++index) {
        directory.accept(RouterId{index + 10}, {1, 0, "", Time(5s)});
    }
    CHECK(directory.accept(other, {1, 0, "", never}) == Verdict::refused);
    CHECK_FALSE(directory.expire(Time(4s)));
    CHECK(directory.expire(Time(5s)));
    CHECK(directory.reports().empty());
}
