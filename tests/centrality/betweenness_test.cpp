// Whole networks of betweenness tables, whose messages arrive in any order that keeps a link's.
#include <doctest/doctest.h>

#include <cmath>
#include <deque>
#include <map>
#include <random>
#include <stdexcept>

#include "centrality/betweenness_table.hpp"
#include "centrality/load_table.hpp"
#include "path_enumeration.hpp"

namespace centrality {
namespace {

constexpr std::uint32_t nodes = 9;

class Network {
public:
    explicit Network(unsigned seed) : random_(seed), costs_(nodes, std::vector<double>(nodes)) {
        for (std::uint32_t node = 0; node < nodes; ++node) {
            tables_.emplace_back(RouterId{node}, nodes);
        }
    }

    /// Adds, removes or reprices one link.
    void change(bool symmetric) {
        const std::uint32_t a = below(nodes);
        const std::uint32_t b = (a + 1 + below(nodes - 1)) % nodes;
        const bool removed = costs_[a][b] > 0 && below(3) > 0;
        costs_[a][b] = removed ? 0 : 1 + below(3);
        costs_[b][a] = removed || symmetric ? costs_[a][b] : 1 + below(3);
        for (const auto& [from, to] : {std::pair(a, b), std::pair(b, a)}) {
            queues_.erase({from, to});
            if (removed) {
                tables_[from].remove_link(NeighbourId{to});
            } else {
                tables_[from].set_link(NeighbourId{to}, {costs_[from][to], costs_[to][from]});
                send_changes(from);
                send(from, to, tables_[from].messages());
            }
            send_changes(from);
        }
    }

    /// Delivers messages singly. Returns whether any are left.
    bool run(int messages) {
        for (; messages > 0 && !queues_.empty(); --messages) {
            const auto queue = std::next(queues_.begin(), below(queues_.size()));
            const auto [from, to] = queue->first;
            tables_[to].receive(NeighbourId{from}, queue->second.front());
            queue->second.pop_front();
            if (queue->second.empty()) {
                queues_.erase(queue);
            }
            send_changes(to);
        }
        return !queues_.empty();
    }

    void check_exact() const {
        const std::vector<double> expected = enumerated_betweenness(costs_);
        for (std::uint32_t node = 0; node < nodes; ++node) {
            CHECK(tables_[node].betweenness() == doctest::Approx(expected[node]).epsilon(1e-12));
        }
    }

private:
    std::uint32_t below(std::size_t bound) { return static_cast<std::uint32_t>(random_() % bound); }

    void send(std::uint32_t from, std::uint32_t to, const std::vector<PathMessage>& messages) {
        for (const PathMessage& message : messages) {
            queues_[{from, to}].push_back(message);
        }
    }

    void send_changes(std::uint32_t from) {
        const std::vector<PathMessage> changes = tables_[from].take_changes();
        for (std::uint32_t to = 0; to < nodes; ++to) {
            if (costs_[from][to] > 0) {
                send(from, to, changes);
            }
        }
    }

    std::mt19937 random_;
    CostMatrix costs_;
    std::vector<BetweennessTable> tables_;
    std::map<std::pair<std::uint32_t, std::uint32_t>, std::deque<PathMessage>> queues_;
};

TEST_CASE("betweenness tables fall silent at the exact values, also after changes in mid-flight") {
    for (unsigned seed = 1; seed <= 20; ++seed) {
        CAPTURE(seed);
        Network network(seed);
        for (int step = 1; step <= 36; ++step) {
            network.change(seed % 2 == 0);
            if (step % 3 == 0) {
                REQUIRE_FALSE(network.run(1'000'000));
                network.check_exact();
            } else {
                network.run(10);
            }
        }
    }
}

constexpr RouterId self{1};
constexpr RouterId far{2};
constexpr NeighbourId left{1};
constexpr NeighbourId right{2};

BetweennessTable table_with_two_links() {
    BetweennessTable table(self);
    table.set_link(left, {1, 1});
    table.set_link(right, {1, 1});
    CHECK(table.take_changes() == std::vector<PathMessage>{{self, {0, 1, 0, 0}}});
    return table;
}

TEST_CASE("a previous hop's dependency counts by the share of its paths that we carry") {
    BetweennessTable table = table_with_two_links();
    table.receive(right, {far, {4, 2, 0, 4}});
    table.receive(left, {far, {6, 8, 3, 6}});
    CHECK(table.take_changes() == std::vector<PathMessage>{{far, {5, 2, 1, 5}}});
    SUBCASE("and a next hop's does not") {
        table.receive(right, {far, {4, 2, 7, 4}});
        CHECK(table.take_changes().empty());
    }
    SUBCASE("and a target that nobody reaches is retracted, then forgotten") {
        table.receive(right, {far, {}});
        table.remove_link(left);
        CHECK(table.take_changes() == std::vector<PathMessage>{{far, {}}});
        CHECK(table.messages().size() == 1);
    }
}

TEST_CASE("a message that makes no sense is no path") {
    for (const PathState& state :
         {PathState{NAN, 1, 0}, PathState{-5, 1, 0}, PathState{1, 0, 0}, PathState{1, NAN, 0},
          PathState{1, unreachable, 0}, PathState{1, 1, NAN}, PathState{1, 1, -1}}) {
        BetweennessTable table = table_with_two_links();
        table.receive(left, {far, state});
        table.receive(NeighbourId{9}, {far, {1, 1, 0}});
        CHECK(table.take_changes().empty());
        CHECK(table.messages().size() == 1);
    }
    CHECK_THROWS_AS(table_with_two_links().set_link(left, {0, 1}), std::invalid_argument);
    CHECK_THROWS_AS(table_with_two_links().set_link(left, {1, NAN}), std::invalid_argument);
}

TEST_CASE("a betweenness table refuses targets beyond its limit") {
    BetweennessTable table = table_with_two_links();
    for (std::uint64_t id = 2; id < max_routers + 10; ++id) {
        table.receive(left, {RouterId{id}, {1, 1, 0}});
    }
    CHECK(table.take_changes().size() == max_routers - 1);
}

TEST_CASE("a load table splits traffic by the shares of its next hops") {
    LoadTable table(self);
    const std::vector hops{left, right};
    table.set_contribution(NeighbourId{3}, far, 7, never);
    table.set_next_hops(far, hops, std::vector{1.0, 3.0});
    CHECK(table.take_changes_for(left) == std::vector<Contribution>{{far, 2}});
    CHECK(table.take_changes_for(right) == std::vector<Contribution>{{far, 6}});
    table.set_next_hops(far, hops, std::vector{1.0, 3.0});
    CHECK_FALSE(table.has_changes_for(left));
    table.set_next_hops(far, hops, std::vector{3.0, 1.0});
    CHECK(table.take_changes_for(left) == std::vector<Contribution>{{far, 6}});
    table.set_next_hops(far, hops);
    CHECK(table.take_changes_for(left) == std::vector<Contribution>{{far, 4}});
}

}  // namespace
}  // namespace centrality
