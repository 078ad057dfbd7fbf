// The subcommands that read or make a topology.
#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <map>

#include "commands.hpp"
#include "graph/generate.hpp"
#include "offline/load.hpp"
#include "offline/paths.hpp"
#include "offline/structure.hpp"
#include "subject.hpp"
#include "timer_model.hpp"
#include "trace/mix.hpp"
#include "trace/routed_load.hpp"
#include "upgrade_model.hpp"

namespace tool {
namespace {

using graph::Graph;
using graph::Node;
using offline::FailureSet;

trace::Table node_loads(const Graph& graph, const std::vector<double>& values) {
    trace::Table table{{"node", "value"}};
    for (Node node = 0; node < graph.node_count(); ++node) {
        table.rows.push_back({graph.names()[node], values[node]});
    }
    return table;
}

trace::Table link_loads(const Graph& graph, const offline::Loads& loads, bool normalized) {
    const double nodes = graph.node_count();
    trace::Table table{{"from", "to", "value"}};
    for (Node node = 0; node < graph.node_count(); ++node) {
        for (const graph::Arc arc : graph.arcs(node)) {
            table.rows.push_back(
                {graph.names()[node], graph.names()[arc.to],
                 loads.entering(graph, arc.link, arc.to) / (normalized ? nodes * (nodes - 1) : 1)});
        }
    }
    return table;
}

trace::Table interval_table(const Graph& graph, const std::vector<Interface>& interfaces,
                            timers::Policy policy, timers::Duration base) {
    const std::vector<double> intervals = tune(graph, interfaces, policy, base);
    trace::Table table{{"node", "neighbour", "load", "stub", "interval"}};
    for (std::size_t at = 0; at < interfaces.size(); ++at) {
        const Interface& interface = interfaces[at];
        table.rows.push_back({graph.names()[interface.node], graph.names()[interface.arc.to],
                              interface.load, interface.stub ? 1.0 : 0.0,
                              std::round(intervals[at] * static_cast<double>(base.count())) / 1e6});
    }
    return table;
}

trace::Table saving_table(const Graph& graph, const std::vector<Interface>& interfaces,
                          timers::Duration base) {
    trace::Table table{{"policy", "hellos", "paper", "nodes", "links"}};
    for (const timers::Policy policy : {timers::Policy::node, timers::Policy::link}) {
        const std::vector<double> intervals = tune(graph, interfaces, policy, base);
        double hellos = 0;
        for (const double interval : intervals) {
            hellos += 1 / interval / static_cast<double>(intervals.size());
        }
        auto& row = table.rows.emplace_back(1, std::string(timers::to_string(policy)));
        row.emplace_back(hellos);
        for (const FailureSet set : {FailureSet::paper, FailureSet::nodes, FailureSet::links}) {
            row.emplace_back(modelled_saving(graph, interfaces, intervals, set));
        }
    }
    return table;
}

trace::Table upgrade_table(const Subject& subject, const Arguments& arguments) {
    const Graph& graph = subject.topology.graph;
    trace::Table table{{"node", "variant", "saved"}};
    for (const Upgrade& upgrade :
         choose_upgrades(graph, subject.sent, arguments.plan.set, arguments.upgrade)) {
        table.rows.push_back({graph.names()[upgrade.node], "link", upgrade.saved});
    }
    return table;
}

}  // namespace

Output info(const Arguments& arguments) {
    Output output;
    const Graph graph = open_subject(arguments, output).topology.graph;
    const offline::Cuts cuts = offline::cuts(graph);
    const auto count = [](const std::vector<bool>& flags) {
        return std::count(flags.begin(), flags.end(), true);
    };
    const auto length = arguments.read.weight ? offline::Length::weights : offline::Length::hops;
    const std::vector<std::pair<std::string, double>> facts{
        {"nodes", graph.node_count()},
        {"links", graph.link_count()},
        {"components", offline::components(graph).count},
        {"diameter", offline::diameter(graph, length)},
        {"leaves", offline::leaves(graph).size()},
        {"cut_points", count(cuts.cut_point)},
        {"bridges", count(cuts.bridge)},
        {"two_core", count(offline::two_core(graph))},
        {"can_fail", offline::failure_set(graph, FailureSet::paper).size()}};
    output.data = render(facts, arguments.format);
    return output;
}

Output load(const Arguments& arguments) {
    Output output;
    const auto [topology, dump, sent] = open_subject(arguments, output);
    const Graph& graph = topology.graph;
    const offline::Loads loads =
        dump ? trace::routed_load(dump->network, trace::replay(*dump), graph, sent)
             : offline::load(graph, arguments.threads, sent);
    trace::Table table =
        arguments.links ? link_loads(graph, loads, arguments.normalized)
                        : node_loads(graph, arguments.normalized ? offline::normalized(loads.node)
                                                                 : loads.node);
    if (arguments.format == Format::table) {
        std::ranges::stable_sort(table.rows, std::greater<>(),
                                 [](const auto& row) { return std::get<1>(row.back()); });
    }
    output.data = render(table, arguments.format);
    return output;
}

Output intervals(const Arguments& arguments) {
    Output output;
    const Subject subject = open_subject(arguments, output);
    if (arguments.upgrade > 0) {
        output.data = render(upgrade_table(subject, arguments), arguments.format);
        return output;
    }
    const Graph& graph = subject.topology.graph;
    const std::vector<Interface> interfaces = survey(graph, subject.sent, arguments.threads);
    const timers::Duration base =
        std::chrono::milliseconds(10 * std::lround(100 * arguments.hello));
    const auto policy = arguments.policy == "node" ? timers::Policy::node : timers::Policy::link;
    if (arguments.saving) {
        output.data = render(saving_table(graph, interfaces, base), arguments.format);
        return output;
    }
    output.data = render(interval_table(graph, interfaces, policy, base), arguments.format);
    if (arguments.format == Format::table) {
        output.data += "\nHellos against equal timers, and the fraction of loss saved:\n" +
                       saving_table(graph, interfaces, base).text();
    }
    return output;
}

Output generate(const Arguments& arguments) {
    const Node nodes = arguments.node_count;
    const std::uint64_t seed = arguments.plan.network.seed;
    std::string command = fmt::format("centrality generate {} --nodes {}", arguments.input, nodes);
    Graph graph;
    if (arguments.input == "ring") {
        graph = graph::ring(nodes);
    } else if (arguments.input == "mesh") {
        graph = graph::mesh(nodes, seed);
        command += fmt::format(" --seed {}", seed);
    } else {
        const std::map<std::string, Graph (*)(Node, graph::LinkId, std::uint64_t)> models{
            {"random", graph::random_connected},
            {"barabasi-albert", graph::barabasi_albert},
            {"erdos-renyi", graph::erdos_renyi},
            {"waxman", graph::waxman},
            {"caveman", graph::caveman}};
        const auto links =
            arguments.link_count.value_or(arguments.input == "random" ? nodes * 3 / 2 : nodes * 4);
        graph = models.at(arguments.input)(nodes, links, seed);
        command += fmt::format(" --links {} --seed {}", links, seed);
    }
    return {"# A synthetic network, from: " + command + '\n' + graph::to_edge_list(graph)};
}

Output plan(const Arguments& arguments) {
    Output output;
    trace::Plan plan = trace::make_plan(open_subject(arguments, output).topology, arguments.plan);
    for (const std::string& mix : arguments.mixes) {
        plan.mixes.push_back(trace::assign_variants(mix, plan.network.nodes,
                                                    arguments.plan.network.seed, output.notes));
    }
    output.data = trace::to_json(plan);
    return output;
}

}  // namespace tool
