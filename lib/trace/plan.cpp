#include "trace/plan.hpp"

#include "offline/load.hpp"
#include "offline/paths.hpp"
#include "offline/structure.hpp"
#include "trace/encoding.hpp"

namespace trace {
namespace {

/// A link counts as a bridge if no two of its ends have another way to each other.
std::vector<Failure> link_failures(const Network& network, bool with_bridges) {
    // With a node of its own for each link, such a link is one whose every spoke is a bridge.
    std::vector<graph::Link> spokes;
    for (LinkId id = 0; id < network.links.size(); ++id) {
        for (const Node end : network.links[id].nodes) {
            spokes.push_back({static_cast<Node>(network.nodes.size() + id), end});
        }
    }
    const std::vector<std::string> names(network.nodes.size() + network.links.size());
    const std::vector<bool> bridge = offline::cuts({names, spokes}).bridge;
    std::vector<Failure> failures;
    for (std::size_t at = 0; at < spokes.size(); ++at) {
        const Failure failure{Failure::Kind::link,
                              static_cast<LinkId>(spokes[at].a - network.nodes.size())};
        if ((with_bridges || !bridge[at]) && (failures.empty() || failures.back() != failure)) {
            failures.push_back(failure);
        }
    }
    return failures;
}

}  // namespace

NetworkLoad network_load(const Network& network) {
    const graph::Graph graph = to_graph(network);
    // One thread, because callers run experiments side by side.
    const offline::Loads loads = offline::load(graph, 1);
    NetworkLoad result{.node = loads.node};
    for (const Link& link : network.links) {
        double total = 0;
        for (const Node from : link.nodes) {
            for (const Node to : link.nodes) {
                const auto between = graph.link_between(from, to);
                if (between && graph.links()[*between].weight == link.cost) {
                    total += loads.entering(graph, *between, to);
                }
            }
        }
        result.link.push_back(total);
    }
    return result;
}

Plan make_plan(const graph::Topology& topology, const PlanOptions& options) {
    using offline::FailureSet;
    Plan plan{.network = make_network(topology.name, topology.graph, options.network)};
    const graph::Graph graph = to_graph(plan.network);
    const NetworkLoad load = network_load(plan.network);
    const bool of_nodes = options.set == FailureSet::paper || options.set == FailureSet::nodes;
    plan.failures = offline::select_failures(
        of_nodes ? offline::failure_set(graph, options.set)
                 : link_failures(plan.network, options.set == FailureSet::all_links),
        of_nodes ? load.node : load.link, options.selection, options.network.seed);
    plan.diameter = static_cast<std::uint32_t>(offline::diameter(graph));
    plan.load = load.node;
    return plan;
}

std::string to_json(const Plan& plan) {
    return document("babel-plan")
        .add({{"network", encode(plan.network)},
              {"failures", Json::array(plan.failures, [](Failure item) { return encode(item); })},
              {"diameter", plan.diameter},
              {"load", plan.load},
              {"mixes", plan.mixes}})
        .line();
}

}  // namespace trace
