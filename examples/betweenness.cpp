// Exact betweenness from routers that know only their own links, and tell each other their news.
// Reads links as two node numbers and a cost, and prints each node's betweenness:
//   echo 0 1 1  1 2 1  2 3 1  3 0 1  3 4 2.5 | betweenness
#include <centrality/betweenness_table.hpp>
#include <iostream>
#include <map>
#include <set>
#include <utility>

int main() {
    using centrality::NeighbourId;
    using Number = std::uint32_t;
    std::map<Number, centrality::BetweennessTable> tables;
    std::map<Number, std::set<Number>> neighbours;

    Number a = 0;
    Number b = 0;
    for (double cost = 0; !(std::cin >> std::ws).eof();) {
        if (!(std::cin >> a >> b >> cost) || cost <= 0) {
            std::cerr << "betweenness: give each link as two whole numbers and a positive cost\n";
            return 1;
        }
        for (const auto& [self, other] : {std::pair(a, b), std::pair(b, a)}) {
            auto& table = tables.try_emplace(self, centrality::RouterId{self}).first->second;
            table.set_link(NeighbourId{other}, {cost, cost});
            neighbours[self].insert(other);
        }
    }
    for (bool busy = true; busy;) {
        busy = false;
        for (auto& [self, table] : tables) {
            for (const centrality::PathMessage& message : table.take_changes()) {
                busy = true;
                for (const Number other : neighbours[self]) {
                    tables.at(other).receive(NeighbourId{self}, message);
                }
            }
        }
    }
    for (const auto& [self, table] : tables) {
        std::cout << self << ' ' << table.betweenness() << '\n';
    }
}
