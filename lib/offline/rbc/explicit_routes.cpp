#include "offline/rbc/explicit_routes.hpp"

#include <algorithm>
#include <map>
#include <memory>
#include <set>
#include <utility>

#include "graph/files.hpp"
#include "graph/json.hpp"
#include "graph/node_index.hpp"
#include "graph/text.hpp"

namespace offline::rbc {
namespace {

using graph::JsonView;
using graph::quote;

/// The next hops of each router that has some.
using Entries = std::map<Node, std::vector<Step>>;

struct RoutesToTarget {
    Entries general;
    /// What overrides `general` for the packets of a source.
    std::map<Node, Entries> by_source;

    /// Calls `visit(sources, next_hops)` for each group of sources that is routed alike.
    template <typename Visit>
    void for_each_group(Node target, const Visit& visit) const {
        const auto next_hops = [this](const Entries& own) {
            return [this, &own](Node node) {
                for (const Entries* entries : {&own, &general}) {
                    if (const auto found = entries->find(node); found != entries->end()) {
                        return std::span<const Step>(found->second);
                    }
                }
                return std::span<const Step>();
            };
        };
        std::vector<Node> plain{target};
        for (const auto& entry : general) {
            if (!by_source.contains(entry.first)) {
                plain.push_back(entry.first);
            }
        }
        visit(plain, next_hops(general));
        for (const auto& entry : by_source) {
            visit({&entry.first, 1}, next_hops(entry.second));
        }
    }
};

class RouteReader {
public:
    explicit RouteReader(const graph::Graph& graph)
        : graph_(graph), nodes_(graph.names()), routes_(graph.node_count()) {}

    std::vector<RoutesToTarget> read(const JsonView& list) && {
        const std::vector<JsonView> items = list.items();
        if (items.empty()) {
            list.fail("has no routes");
        }
        // Paths come first, as they add up where any other repeat is a mistake.
        for (const JsonView& item : items) {
            if (item.find("path")) {
                add_path(item);
            }
        }
        for (const JsonView& item : items) {
            if (!item.find("path")) {
                add_entry(item);
            }
        }
        for (RoutesToTarget& routes : routes_) {
            for (auto& own : routes.by_source) {
                for (auto& entry : own.second) {
                    normalize_shares(entry.second);
                }
            }
        }
        return std::move(routes_);
    }

private:
    /// A misspelt "source" would silently route everybody.
    static void allow_only(const JsonView& item, const std::set<std::string>& keys) {
        for (const auto& member : item.members()) {
            if (!keys.contains(member.first) && member.first != "comment") {
                item.fail("has the unknown field " + quote(member.first) +
                          "; give target, at, via and perhaps source, or path and perhaps share");
            }
        }
    }

    [[nodiscard]] Node node(const std::string& name, const JsonView& place) const {
        const auto found = nodes_.find(name);
        if (!found) {
            place.fail("names " + quote(name) + ", which is no node of the network");
        }
        return *found;
    }
    [[nodiscard]] Node node(const JsonView& value) const { return node(value.text(), value); }

    static double share(const JsonView& value) {
        if (const double number = value.number(); number >= 0 && number <= 1e39) {
            return number;
        }
        value.fail("is not a share from 0 to 1e39");
    }

    void add_step(std::vector<Step>& steps, Node from, Node to, double weight,
                  const JsonView& place) const {
        const auto link = graph_.link_between(from, to);
        if (!link) {
            place.fail("leads from " + quote(graph_.names()[from]) + " to " +
                       quote(graph_.names()[to]) + ", but no link joins them");
        }
        if (const auto known = std::ranges::find(steps, to, &Step::to); known != steps.end()) {
            known->share += weight;
        } else if (weight > 0) {
            steps.push_back({to, arc_id(graph_, {to, *link}), weight});
        }
    }

    void add_path(const JsonView& item) {
        allow_only(item, {"path", "share"});
        const std::vector<JsonView> path = item["path"].items();
        if (path.size() < 2) {
            item["path"].fail("needs a source and a target");
        }
        const auto given = item.find("share");
        const double weight = given ? share(*given) : 1;
        const Node target = node(path.back());
        for (std::size_t at = 0; weight > 0 && at + 1 < path.size(); ++at) {
            const Node from = node(path[at]);
            if (from == target) {
                path[at].fail("is the target, to which the path comes back in a loop");
            }
            add_step(routes_[target].by_source[node(path[0])][from], from, node(path[at + 1]),
                     weight, path[at + 1]);
        }
    }

    void add_entry(const JsonView& item) {
        allow_only(item, {"source", "target", "at", "via"});
        const Node at = node(item["at"]);
        const Node target = node(item["target"]);
        const auto source = item.find("source");
        if (at == target || (source && node(*source) == target)) {
            item.fail("routes packets that are at their target already");
        }
        RoutesToTarget& routes = routes_[target];
        std::vector<Step>& steps = (source ? routes.by_source[node(*source)] : routes.general)[at];
        if (!steps.empty()) {
            item.fail("repeats a route of " + quote(graph_.names()[at]) +
                      "; list all its next hops in one \"via\"");
        }
        const JsonView via = item["via"];
        if (via.type() == JsonView::Type::object) {
            for (const auto& hop : via.members()) {
                add_step(steps, at, node(hop.first, via), share(hop.second), via);
            }
        } else {
            for (const JsonView& hop :
                 via.type() == JsonView::Type::array ? via.items() : std::vector{via}) {
                add_step(steps, at, node(hop), 1, hop);
            }
        }
        if (steps.empty()) {
            via.fail("has no next hop with a share above 0");
        }
        normalize_shares(steps);
    }

    const graph::Graph& graph_;
    graph::NodeIndex nodes_;
    std::vector<RoutesToTarget> routes_;
};

void check_arrival(const std::vector<RoutesToTarget>& routes, const std::string& source,
                   const graph::Graph& graph) {
    const auto name = [&](Node node) { return quote(graph.names()[node]); };
    const std::vector<double> sent(graph.node_count(), 1);
    FlowBuilder builder(graph.node_count());
    Flow flow;
    for (Node target = 0; target < graph.node_count(); ++target) {
        const auto check = [&](std::span<const Node> sources, const FlowBuilder::NextHops& hops) {
            const auto packets = [&] {
                return "packets " + (sources[0] == target ? "" : "from " + name(sources[0]) + ' ') +
                       "for " + name(target);
            };
            if (const auto loop = builder.build(target, sources, sent, hops, flow); !loop.empty()) {
                std::string text = source + ": loop: " + packets() + " go round ";
                for (const Node node : loop) {
                    text += name(node) + " -> ";
                }
                throw graph::InputError(text + name(loop[0]));
            }
            for (const Step& step : flow.steps) {
                if (const Node next = head(graph, step.arc); next != target && hops(next).empty()) {
                    throw graph::InputError(
                        source + ": black hole: " + name(tail(graph, step.arc)) + " sends " +
                        packets() + " to " + name(next) + ", which has no route for them");
                }
            }
        };
        routes[target].for_each_group(target, check);
    }
}

JsonView route_list(const JsonView& root) {
    if (root.type() == JsonView::Type::array) {
        return root;
    }
    if (const auto version = root.find("version"); version && version->integer() > 1) {
        version->fail("is later than this program reads; upgrade it");
    }
    return root["routes"];
}

}  // namespace

Scheme parse_routes(std::string_view text, const std::string& source, const graph::Graph& graph) {
    const auto routes = std::make_shared<const std::vector<RoutesToTarget>>(RouteReader(graph).read(
        route_list(JsonView::parse(graph::decode_text(text, source), source))));
    check_arrival(*routes, source, graph);
    const auto make_finder = [routes] {
        return [routes, builder = FlowBuilder(static_cast<Node>(routes->size()))](
                   Node target, std::span<const double> sent, std::vector<Flow>& flows) mutable {
            flows.clear();
            (*routes)[target].for_each_group(
                target, [&](std::span<const Node> sources, const FlowBuilder::NextHops& hops) {
                    builder.build(target, sources, sent, hops, flows.emplace_back());
                });
        };
    };
    return {.source_dependent = std::ranges::any_of(
                *routes, [](const RoutesToTarget& to) { return !to.by_source.empty(); }),
            .make_finder = make_finder};
}

}  // namespace offline::rbc
