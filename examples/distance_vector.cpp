// Adds load centrality to the smallest distance-vector protocol: Bellman-Ford in rounds.
// Reads links as pairs of node numbers, and prints each node's load:
//   echo 0 1  1 2  2 3  3 0  3 4 | distance-vector
#include <centrality/load_table.hpp>
#include <iostream>
#include <map>
#include <set>
#include <vector>

namespace {

using centrality::NeighbourId;
using centrality::RouterId;
using Number = std::uint32_t;

struct Node {
    explicit Node(Number self) : distances{{self, 0}}, load(RouterId{self}) {}

    std::set<Number> neighbours;
    std::map<Number, unsigned> distances;
    centrality::LoadTable load;
};

using Network = std::map<Number, Node>;

/// The protocol's own step. All that it does for centrality is to name its next hops.
bool choose_routes(Node& node, Number self, const Network& network) {
    const auto before = node.distances;
    std::map<Number, std::map<unsigned, std::vector<NeighbourId>>> offers;
    for (const Number neighbour : node.neighbours) {
        for (const auto& [destination, distance] : network.at(neighbour).distances) {
            offers[destination][distance + 1].push_back(NeighbourId{neighbour});
        }
    }
    offers.erase(self);
    for (const auto& [destination, by_distance] : offers) {
        const auto& [distance, next_hops] = *by_distance.begin();
        node.distances[destination] = distance;
        node.load.set_next_hops(RouterId{destination}, next_hops);
    }
    return node.distances != before;
}

/// A real protocol would add these to its messages, and repeat them before they expire.
bool send_contributions(Node& node, Number self, Network& network) {
    bool sent = false;
    for (const Number neighbour : node.neighbours) {
        for (const auto& contribution : node.load.take_changes_for(NeighbourId{neighbour})) {
            network.at(neighbour).load.set_contribution(NeighbourId{self}, contribution.destination,
                                                        contribution.amount, centrality::never);
            sent = true;
        }
    }
    return sent;
}

}  // namespace

int main() {
    Network network;
    for (Number a = 0, b = 0; std::cin >> a >> b;) {
        network.try_emplace(a, a).first->second.neighbours.insert(b);
        network.try_emplace(b, b).first->second.neighbours.insert(a);
    }
    if (!std::cin.eof()) {
        std::cerr << "distance-vector: give each link as two whole numbers\n";
        return 1;
    }
    for (bool busy = true; busy;) {
        busy = false;
        for (auto& [number, node] : network) {
            busy |= choose_routes(node, number, network);
            busy |= send_contributions(node, number, network);
        }
    }
    for (const auto& [number, node] : network) {
        std::cout << number << ' ' << node.load.own_load() << '\n';
    }
}
