#include "centrality/load_table.hpp"

#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <limits>
#include <random>
#include <utility>

namespace {

using namespace centrality;
using namespace std::chrono_literals;

constexpr RouterId self{1};
constexpr RouterId far{9};
constexpr NeighbourId left{0};
constexpr NeighbourId right{1};
constexpr NeighbourId behind{2};

/// next[node][destination]. Neighbours and routers share their numbers.
using NextHops = std::vector<std::vector<std::vector<NeighbourId>>>;

/// For each destination, a random order of the nodes in which each forwards to some before it.
NextHops random_routing(std::size_t nodes, std::mt19937& random) {
    NextHops next(nodes, std::vector<std::vector<NeighbourId>>(nodes));
    for (std::size_t destination = 0; destination < nodes; ++destination) {
        std::vector<std::size_t> order{destination};
        for (std::size_t node = 0; node < nodes; ++node) {
            if (node != destination) {
                order.insert(order.begin() + 1 + static_cast<long>(random() % order.size()), node);
            }
        }
        for (std::size_t rank = 1; rank < nodes; ++rank) {
            const std::size_t certain = random() % rank;
            for (std::size_t earlier = 0; earlier < rank; ++earlier) {
                if (earlier == certain || random() % 5 == 0) {
                    next[order[rank]][destination].push_back(NeighbourId(order[earlier]));
                }
            }
        }
    }
    return next;
}

/// Definition 1 of Maccari et al., by following every path.
void add_load(const NextHops& next, std::size_t node, std::size_t destination, Load amount,
              std::vector<Load>& loads) {
    for (const NeighbourId hop : next[node][destination]) {
        const auto to = static_cast<std::size_t>(hop);
        const Load share = amount / static_cast<Load>(next[node][destination].size());
        if (to != destination) {
            loads[to] += share;
            add_load(next, to, destination, share, loads);
        }
    }
}

/// Delivers changes until there are none.
void exchange(std::vector<LoadTable>& tables) {
    for (bool quiet = false; !std::exchange(quiet, true);) {
        for (std::size_t from = 0; from < tables.size(); ++from) {
            for (std::size_t to = 0; to < tables.size(); ++to) {
                for (const Contribution& change : tables[from].take_changes_for(NeighbourId(to))) {
                    tables[to].set_contribution(NeighbourId(from), change.destination,
                                                change.amount, never);
                    quiet = false;
                }
            }
        }
    }
}

}  // namespace

TEST_CASE("loads equal Definition 1 with several next hops, also after all routes change") {
    for (unsigned seed = 0; seed < 30; ++seed) {
        CAPTURE(seed);
        std::mt19937 random(seed);
        const std::size_t nodes = 3 + random() % 8;
        std::vector<LoadTable> tables;
        for (std::size_t node = 0; node < nodes; ++node) {
            tables.emplace_back(RouterId{node});
        }
        for (int round = 0; round < 2; ++round) {
            const NextHops next = random_routing(nodes, random);
            std::vector<Load> expected(nodes);
            for (std::size_t node = 0; node < nodes; ++node) {
                for (std::size_t destination = 0; destination < nodes; ++destination) {
                    tables[node].set_next_hops(RouterId{destination}, next[node][destination]);
                    add_load(next, node, destination, 1, expected);
                }
            }
            exchange(tables);
            for (std::size_t node = 0; node < nodes; ++node) {
                CHECK(tables[node].own_load() == doctest::Approx(expected[node]).epsilon(1e-12));
            }
        }
    }
}

TEST_CASE("traffic that ends here enters by a neighbour but is not load") {
    LoadTable table(self);
    table.set_contribution(left, self, 7, never);
    table.set_contribution(left, far, 3, never);
    CHECK(table.own_load() == 3);
    CHECK(table.load_by_neighbour().at(left) == 10);
}

TEST_CASE("a moved route withdraws the contribution from the old next hop") {
    LoadTable table(self);
    table.set_contribution(behind, far, 4, never);
    table.set_next_hops(far, std::array{left});
    CHECK(table.take_changes_for(left) == std::vector<Contribution>{{far, 5}});
    table.set_next_hops(far, std::array{right});
    CHECK(table.take_changes_for(left) == std::vector<Contribution>{{far, 0}});
    CHECK(table.take_changes_for(right) == std::vector<Contribution>{{far, 5}});
    CHECK(table.contributions_to(left).empty());
}

TEST_CASE("a contribution expires unless it is repeated, and a repeat is no news") {
    LoadTable table(self);
    table.set_next_hops(far, std::array{right});
    table.set_contribution(left, far, 2, Time(10s));
    table.set_contribution(behind, far, 3, Time(10s));
    CHECK(table.take_changes_for(right) == std::vector<Contribution>{{far, 6}});
    table.set_contribution(behind, far, 3, Time(20s));
    CHECK_FALSE(table.has_changes_for(right));

    table.expire(Time(10s));
    CHECK(table.own_load() == 3);
    CHECK(table.take_changes_for(right) == std::vector<Contribution>{{far, 4}});
    CHECK(table.next_expiry() == Time(20s));
}

TEST_CASE("retain drops one neighbour's other contributions only") {
    LoadTable table(self);
    table.set_contribution(left, far, 1, never);
    table.set_contribution(left, RouterId{8}, 2, never);
    table.set_contribution(right, RouterId{8}, 4, never);
    table.retain(left, {far});
    CHECK(table.own_load() == 5);
}

TEST_CASE("what the next hop hands back is not passed to it again") {
    LoadTable table(self);
    table.set_next_hops(far, std::array{left});
    table.set_contribution(left, far, 50, never);
    CHECK(table.contributions_to(left) == std::vector<Contribution>{{far, 1}});
}

TEST_CASE("absurd contributions keep the load finite and the table bounded") {
    LoadTable table(self);
    table.set_contribution(left, far, std::numeric_limits<Load>::quiet_NaN(), never);
    table.set_contribution(right, far, -5, never);
    CHECK(table.own_load() == 0);
    for (std::size_t index = 0; index < max_routers + 10; ++index) {
        table.set_contribution(left, RouterId{index + 2}, 1, never);
    }
    CHECK(table.own_load() == max_routers);
    for (std::uint32_t neighbour = 1; neighbour < 70; ++neighbour) {
        for (std::size_t index = 0; index < max_routers; ++index) {
            table.set_contribution(NeighbourId{neighbour}, RouterId{index + 2}, 1, never);
        }
    }
    CHECK(table.own_load() == LoadTable::max_contributions);
    table.set_contribution(left, far, std::numeric_limits<Load>::infinity(), never);
    CHECK(std::isfinite(table.own_load()));
}
