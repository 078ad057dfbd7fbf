#include "converge_betweenness.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "graph/files.hpp"
#include "graph/text.hpp"
#include "trace/encoding.hpp"

namespace tool {
namespace {

using graph::Graph;
using graph::Node;
using Stage = sim::BetweennessStage;

Node node_named(const Graph& graph, const std::string& name, const char* option) {
    const auto found = std::ranges::find(graph.names(), name);
    if (found == graph.names().end()) {
        throw graph::InputError(
            fmt::format("{}: the network has no node {}", option, graph::quote(name)));
    }
    return static_cast<Node>(found - graph.names().begin());
}

std::optional<double> cell(std::uint64_t count) {
    return static_cast<double>(count);
}

void add_rounds(const std::string& name, const Stage& stage, trace::Table& table) {
    for (std::size_t at = 0; at < stage.rounds.size(); ++at) {
        const Stage::Round& round = stage.rounds[at];
        table.rows.push_back(
            {name, cell(at), round.error, cell(round.exact), cell(round.messages)});
    }
}

void add_summary(const std::string& name, const Stage& stage, trace::Table& table) {
    std::uint64_t messages = 0;
    for (const Stage::Round& round : stage.rounds) {
        messages += round.messages;
    }
    table.rows.push_back({name, cell(stage.diameter), cell(stage.bound),
                          cell(std::ranges::max(stage.exact_at)), cell(messages)});
}

void add_values(const std::string& name, const Stage& stage, const Graph& graph,
                trace::Table& table) {
    for (Node node = 0; node < graph.node_count(); ++node) {
        table.rows.push_back({name, graph.names()[node], stage.value[node], stage.expected[node],
                              cell(stage.exact_at[node])});
    }
}

void check(const Stage& stage, const Graph& graph, Output& output) {
    const auto last = std::ranges::max_element(stage.exact_at);
    const auto node = static_cast<Node>(last - stage.exact_at.begin());
    if (*last > stage.bound || *last == stage.rounds.size()) {
        output.check_failed = true;
        output.notes.push_back(fmt::format(
            "node {} should have had {} by round {}; it was wrong in round {} and ended at {}",
            graph::quote(graph.names()[node]), stage.expected[node], stage.bound, *last - 1,
            stage.value[node]));
    }
}

}  // namespace

void BetweennessConvergence::declare(Options& options) {
    options.add("--delay", delay_, "Betweenness: hold each message back up to so many rounds")
        .within(0, 100);
    options.add("--fail", failed_, "Betweenness: once converged, take away this node's links")
        .shown_as("NODE");
    options.add("--cut", cut_, "Betweenness: once converged, take away this link").shown_as("A B");
    options.add("--join", joined_, "Betweenness: once converged, add or reprice this link")
        .shown_as("A B");
    options.add("--cost", cost_, "The weight of the links of --join; default: 1")
        .within(1e-30, 1e30)
        .needs({"--join"});
}

std::string BetweennessConvergence::given_option() const {
    for (const auto& [name, given] : {std::pair("--delay", delay_.has_value()),
                                      {"--fail", !failed_.empty()},
                                      {"--cut", !cut_.empty()},
                                      {"--join", !joined_.empty()}}) {
        if (given) {
            return name;
        }
    }
    return {};
}

Graph BetweennessConvergence::changed(const Graph& graph) const {
    std::vector<graph::Link> links = graph.links();
    const auto remove = [&](Node a, Node b) {
        std::erase_if(links, [&](const graph::Link& link) {
            return std::minmax(link.a, link.b) == std::minmax(a, b);
        });
    };
    for (const auto& [one, other] : cut_) {
        const Node a = node_named(graph, one, "--cut");
        const Node b = node_named(graph, other, "--cut");
        if (!graph.link_between(a, b)) {
            throw graph::InputError(fmt::format("--cut: no link joins {} and {}", graph::quote(one),
                                                graph::quote(other)));
        }
        remove(a, b);
    }
    for (const auto& [one, other] : joined_) {
        const Node a = node_named(graph, one, "--join");
        const Node b = node_named(graph, other, "--join");
        if (a == b) {
            throw graph::InputError("--join: a link needs two nodes, not " + graph::quote(one) +
                                    " twice");
        }
        remove(a, b);
        links.push_back({a, b, cost_});
    }
    for (const std::string& name : failed_) {
        const Node node = node_named(graph, name, "--fail");
        std::erase_if(links,
                      [&](const graph::Link& link) { return link.a == node || link.b == node; });
    }
    return {graph.names(), std::move(links)};
}

void BetweennessConvergence::run(const Graph& graph, sim::BetweennessOptions options, Format format,
                                 bool summary, Output& output) const {
    options.delay = delay_.value_or(0);
    if (!failed_.empty() || !cut_.empty() || !joined_.empty()) {
        options.changed = changed(graph);
    }
    trace::Table rounds{{"stage", "round", "error", "exact", "messages"}};
    trace::Table stages{{"stage", "diameter", "bound", "exact_at", "messages"}};
    trace::Table values{{"stage", "node", "value", "expected", "exact_at"}};
    for (const Stage& stage : sim::converge_betweenness(graph, options)) {
        const std::string name = stages.rows.empty() ? "start" : "change";
        add_rounds(name, stage, rounds);
        add_summary(name, stage, stages);
        add_values(name, stage, graph, values);
        check(stage, graph, output);
    }
    if (format == Format::json) {
        graph::Json document = trace::document("babel-betweenness-convergence");
        document.add({{"nodes", graph.node_count()},
                      {"links", graph.link_count()},
                      {"stages", stages.json()}});
        if (!summary) {
            document.add({{"rounds", rounds.json()}, {"values", values.json()}});
        }
        output.data = document.line();
    } else if (summary) {
        output.data = render(stages, format);
    } else {
        output.data =
            render(rounds, format) + (format == Format::table ? '\n' + stages.text() : "");
    }
}

}  // namespace tool
