#include "cases.hpp"

#include <doctest/doctest.h>

#include <numeric>
#include <set>
#include <tuple>

#include "graph/generate.hpp"
#include "graph/json.hpp"
#include "offline/rbc/explicit_routes.hpp"

namespace enumeration {
namespace {

namespace rbc = offline::rbc;
using graph::Json;

/// By source, router and target. The source `anybody` stands for all that have no entry.
using Table = std::map<std::tuple<Node, Node, Node>, std::map<Node, double>>;
constexpr Node anybody = 99;

Graph small_graph(primitives::Random& random) {
    const Node nodes = 5 + random.below(4);
    const Graph drawn = graph::erdos_renyi(nodes, nodes + random.below(6), random.next());
    std::vector<graph::Link> links = drawn.links();
    const bool weighted = random.below(2) == 0;
    for (graph::Link& link : links) {
        link.weight = weighted ? 1 + random.below(2) : 1;
    }
    return {drawn.names(), links};
}

double any_rate(primitives::Random& random) {
    return random.below(3) == 0 ? 1 : random.fraction();
}

/// Nodes join in a random order and forward to some that joined before, which makes detours.
void add_random_routes(const Graph& graph, Node source, Node target, primitives::Random& random,
                       Table& table) {
    std::set<Node> joined{target};
    for (int attempt = 0; attempt < 200; ++attempt) {
        const Node node = random.below(graph.node_count());
        std::map<Node, double> hops;
        double sum = 0;
        for (const graph::Arc arc : graph.arcs(node)) {
            if (joined.contains(arc.to) && (hops.empty() || random.below(3) > 0)) {
                sum += hops[arc.to] = 1 + random.below(4);
            }
        }
        if (!hops.empty() && joined.insert(node).second) {
            for (auto& hop : hops) {
                hop.second /= sum;
            }
            table[{source, node, target}] = hops;
        }
    }
}

std::string as_json(const Table& table) {
    return Json::array(table,
                       [](const auto& entry) {
                           const auto [source, at, target] = entry.first;
                           Json via = Json::object();
                           for (const auto& hop : entry.second) {
                               via.add({{std::to_string(hop.first), hop.second}});
                           }
                           return Json::object({{"source", source == anybody ? Json() : source},
                                                {"at", at},
                                                {"target", target},
                                                {"via", via}});
                       })
        .line();
}

/// Only the shares come from the scheme; rbc_test.cpp checks that they make a maximum flow.
void add_flows(const rbc::Scheme& scheme, Node nodes, Node target, Table& table) {
    std::vector<rbc::Flow> flows;
    scheme.make_finder()(target, std::vector<double>(nodes, 1), flows);
    for (const rbc::Flow& flow : flows) {
        for (std::size_t at = 0; at < flow.stops.size(); ++at) {
            for (const rbc::Step& step : flow.steps_from(at)) {
                table[{flow.stops[0].node, flow.stops[at].node, target}][flow.stops[step.to].node] =
                    step.share;
            }
        }
    }
}

void add_next_hops(const Graph& graph, Node node, Node target, Table& table) {
    std::set<Node> hops;
    for (const Path& path : shortest_paths(graph, node, target)) {
        hops.insert(path[1]);
    }
    for (const Node hop : hops) {
        table[{anybody, node, target}][hop] = 1.0 / static_cast<double>(hops.size());
    }
}

}  // namespace

Case::Case(Kind kind, std::uint64_t seed)
    : random(seed), graph(std::make_unique<Graph>(small_graph(random))) {
    const Node nodes = graph->node_count();
    scheme = kind == Kind::max_flow
                 ? rbc::maximum_flow(*graph)
                 : rbc::shortest_paths(
                       *graph, kind == Kind::path ? rbc::Split::path : rbc::Split::next_hop);
    const bool spelt_out = kind == Kind::by_target || kind == Kind::by_pair;
    Table table;
    std::vector<rbc::Traffic::Entry> entries;
    for (Node target = 0; target < nodes; ++target) {
        if (kind == Kind::max_flow) {
            add_flows(scheme, nodes, target, table);
        } else if (spelt_out) {
            add_random_routes(*graph, anybody, target, random, table);
        }
        for (Node node = 0; node < nodes; ++node) {
            entries.push_back({node, target, random.below(4) == 0 ? 0 : 10 * random.fraction()});
            if (node != target && kind == Kind::next_hop) {
                add_next_hops(*graph, node, target, table);
            } else if (node != target && kind == Kind::by_pair && random.below(2) == 0) {
                add_random_routes(*graph, node, target, random, table);
            }
        }
    }
    if (spelt_out) {
        scheme = rbc::parse_routes(as_json(table), "routes.json", *graph);
    }
    traffic = rbc::Traffic::listed(entries);

    const Choices choices = [&](Node source, Node at, Node target) {
        return table[{table.contains({source, at, target}) ? source : anybody, at, target}];
    };
    for (const auto& [source, target, volume] : entries) {
        if (kind != Kind::path) {
            follow(choices, target, {{source}, volume}, routes);
            continue;
        }
        const std::vector<Path> paths = shortest_paths(*graph, source, target);
        for (const Path& path : paths) {
            routes.push_back({path, volume / static_cast<double>(paths.size())});
        }
    }
}

Monitor Case::any_monitor() {
    switch (random.below(4)) {
        case 0:
            return {Monitor::Kind::link, random.below(graph->link_count()), any_rate(random)};
        case 1:
            return {Monitor::Kind::arc, random.below(std::size_t{2} * graph->link_count()),
                    any_rate(random)};
        default:
            return {Monitor::Kind::node, random.below(graph->node_count()), any_rate(random)};
    }
}

std::vector<Monitor> Case::along_a_route() {
    const Path& path = routes[random.below(routes.size())].path;
    std::vector<Monitor> monitors;
    for (std::size_t at = 0; at < path.size(); ++at) {
        for (const graph::Arc arc : graph->arcs(path[at])) {
            if (at > 0 && arc.to == path[at - 1] && random.below(3) == 0) {
                monitors.push_back(random.below(2) == 0 ? Monitor{Monitor::Kind::link, arc.link}
                                                        : Monitor{Monitor::Kind::arc,
                                                                  graph::arc_id(*graph, arc) ^ 1U});
            }
        }
        if (random.below(2) == 0 || (monitors.empty() && at + 1 == path.size())) {
            monitors.push_back({Monitor::Kind::node, path[at], any_rate(random)});
        }
    }
    return monitors;
}

void for_each_case(std::uint64_t seeds, const std::function<void(Case&)>& check) {
    for (const Kind kind :
         {Kind::path, Kind::next_hop, Kind::max_flow, Kind::by_target, Kind::by_pair}) {
        for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
            CAPTURE(static_cast<int>(kind));
            CAPTURE(seed);
            Case example(kind, seed);
            check(example);
        }
    }
}

}  // namespace enumeration
