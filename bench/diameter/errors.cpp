// Counts how often the phases of "bout du monde" miss the diameter, on one family of random graphs.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "graph/generate.hpp"
#include "graph/json.hpp"
#include "offline/diameter.hpp"
#include "primitives/number.hpp"
#include "primitives/random.hpp"

namespace {

using graph::Graph;
using graph::LinkId;
using graph::Node;
using offline::DiameterMethod;
using primitives::Random;

Node between(Random& random, Node low, Node high) {
    return low + random.below(high - low + 1);
}

/// Every order of magnitude up to `most` is as likely.
LinkId log_uniform(Random& random, LinkId most) {
    return static_cast<LinkId>(std::pow(most + 1.0, random.fraction()));
}

LinkId uniform(Random& random, LinkId most) {
    return between(random, 0, most);
}

template <Node low, Node high, LinkId (*draw)(Random&, LinkId)>
Graph tree_with_links(Random& random) {
    const Node nodes = between(random, low, high);
    const LinkId extra = draw(random, (nodes - 1) * (nodes - 2) / 2);
    return graph::random_connected(nodes, nodes - 1 + extra, random.next());
}

template <LinkId (*draw)(Random&, LinkId)>
Graph erdos_renyi(Random& random) {
    const Node nodes = between(random, 10, 1000);
    const LinkId links = draw(random, nodes * (nodes - 1) / 2);
    return graph::erdos_renyi(nodes, links, random.next());
}

Graph small_world(Random& random) {
    const Node nodes = between(random, 10, 1000);
    const Node each_side = between(random, 2, 10);
    const LinkId shortcuts = uniform(random, nodes * each_side);
    return graph::newman_watts_strogatz(nodes, 2 * each_side, nodes * each_side + shortcuts,
                                        random.next());
}

struct Misses {
    void add(double error) {
        count += error > 0 ? 1 : 0;
        largest = std::max(largest, error);
    }

    [[nodiscard]] graph::Json json() const {
        return graph::Json::object({{"errors", count}, {"largest", largest}});
    }

    int count = 0;
    double largest = 0;
};

}  // namespace

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): no user runs it
    const std::map<std::string, Graph (*)(Random&)> families{
        {"small-tree", tree_with_links<10, 100, uniform>},
        {"tree", tree_with_links<100, 1000, uniform>},
        {"sparse-tree", tree_with_links<100, 1000, log_uniform>},
        {"erdos-renyi", erdos_renyi<uniform>},
        {"sparse-erdos-renyi", erdos_renyi<log_uniform>},
        {"newman-watts-strogatz", small_world}};
    const int graphs = argc == 3 ? primitives::parse_number<int>(argv[2]).value_or(0) : 0;
    if (graphs <= 0 || !families.contains(argv[1])) {
        fmt::print(stderr, "usage: diameter-errors FAMILY GRAPHS; bench/reproduce runs it\n");
        return 2;
    }
    Random random(1);
    double diameters = 0;
    Misses one;
    Misses two;
    for (int done = 0; done < graphs; ++done) {
        const Graph graph = families.at(argv[1])(random);
        const double truth = offline::diameter(graph);
        diameters += truth;
        one.add(truth - offline::bound_diameter(graph, {DiameterMethod::phase_one}).at_least);
        two.add(truth - offline::bound_diameter(graph, {DiameterMethod::phase_two}).at_least);
    }
    fmt::print("{}", graph::Json::object({{"graphs", graphs},
                                          {"mean_diameter", diameters / graphs},
                                          {"phase_1", one.json()},
                                          {"phase_2", two.json()}})
                         .line());
}
