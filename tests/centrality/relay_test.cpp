#include "centrality/relay.hpp"

#include <doctest/doctest.h>

#include <chrono>

namespace centrality {
namespace {

using namespace std::chrono_literals;
using List = std::vector<RelayedContribution>;

constexpr RouterId self{1};
constexpr RouterId target{2};
constexpr RouterId source{3};
constexpr RouterId left{4};
constexpr RouterId right{5};
constexpr Time later = Time{} + 10s;

List contents(const RelayBuffer& buffer) {
    List held;
    buffer.contents(target, held);
    return held;
}

TEST_CASE("a legacy router keeps what came with each neighbour's latest advertisement") {
    RelayBuffer buffer;
    const List first{{source, left, 1}, {source, right, 2}};
    const List other{{right, self, 5}};
    CHECK(buffer.receive(NeighbourId{0}, target, first, later));
    CHECK(buffer.receive(NeighbourId{1}, target, other, later));
    CHECK(contents(buffer).size() == 3);
    CHECK_FALSE(buffer.receive(NeighbourId{1}, target, other, later + 5s));
    CHECK(buffer.receive(NeighbourId{0}, target, {}, later));
    CHECK_FALSE(buffer.expire(later));
    CHECK(contents(buffer) == other);
    CHECK(buffer.expire(later + 5s));
    CHECK(contents(buffer).empty());
}

TEST_CASE("the parts of a split add up where they meet, and a repeat does not") {
    RelayedLoadTable table(self, 3);
    CHECK(table.receive(target, List{{source, left, 0.5}, {source, right, 0.5}}, later));
    CHECK_FALSE(table.receive(target, List{{source, left, 0.5}}, later + 5s));
    CHECK_FALSE(table.receive(self, List{{source, left, 9}}, later));
    CHECK(table.own_load() == 1);
    CHECK(table.contribution(target, left, 2) == RelayedContribution{self, left, 2});
    CHECK(table.expire(later));
    CHECK(table.own_load() == 0.5);
}

}  // namespace
}  // namespace centrality
