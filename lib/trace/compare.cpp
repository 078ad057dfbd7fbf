#include "trace/compare.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "graph/text.hpp"
#include "offline/load.hpp"
#include "offline/statistics.hpp"
#include "offline/structure.hpp"
#include "trace/encoding.hpp"

namespace trace {
namespace {

using Components = std::vector<std::uint32_t>;

double relative_error(double value, double expected) {
    return std::abs(value - expected) / std::max(1.0, std::abs(expected));
}

Forwarding replay(const Dump& dump) {
    Forwarding forwarding(dump.network);
    for (const Node node : dump.failed_nodes) {
        forwarding.apply(Event::fail(0, {Failure::Kind::node, node}));
    }
    for (const LinkId link : dump.failed_links) {
        forwarding.apply(Event::fail(0, {Failure::Kind::link, link}));
    }
    for (const RouterDump& router : dump.routers) {
        for (const RouterDump::Route& route : router.routes) {
            forwarding.apply(Event::route(0, router.node, route.prefix, route.hop));
        }
    }
    return forwarding;
}

std::vector<double> table_loads(const Network& network, const Forwarding& forwarding,
                                const graph::Graph& living) {
    offline::Loads loads(living);
    const auto standing = standing_prefixes(network);
    std::vector<std::vector<graph::Arc>> next_hops(living.node_count());
    for (Node destination = 0; destination < living.node_count(); ++destination) {
        if (!standing[destination] || !forwarding.alive(destination)) {
            continue;
        }
        for (Node node = 0; node < living.node_count(); ++node) {
            const Hop hop = forwarding.hop(node, *standing[destination]);
            next_hops[node].clear();
            if (const auto link = living.link_between(node, hop.via);
                link && forwarding.link_up(hop.link)) {
                next_hops[node].push_back({hop.via, *link});
            }
        }
        offline::add_routed_load(living, destination, next_hops, loads);
    }
    return loads.node;
}

void check_forwarding(const Network& network, const Forwarding& forwarding,
                      const Components& component, Comparison& result) {
    for (PrefixId prefix = 0; prefix < network.prefixes.size(); ++prefix) {
        for (std::vector<Node>& loop : forwarding.loops(prefix)) {
            result.loops.push_back({.prefix = prefix, .nodes = std::move(loop)});
        }
        for (Node node = 0; node < network.nodes.size(); ++node) {
            const Hop hop = forwarding.hop(node, prefix);
            const bool passes_on =
                hop.forwards() && forwarding.alive(hop.via) && forwarding.link_up(hop.link);
            const auto is_near = [&](Node origin) { return component[origin] == component[node]; };
            if (passes_on || !forwarding.alive(node) ||
                std::ranges::none_of(network.prefixes[prefix].origins, is_near)) {
                continue;
            }
            if (const Fate fate = forwarding.fate(node, prefix); fate != Fate::arrives) {
                result.black_holes.push_back({node, prefix, fate});
            }
        }
    }
}

void check_views(const Dump& dump, const std::vector<double>& tables, const Components& component,
                 double tolerance, Comparison& result) {
    std::map<std::string, Node> owners;
    for (const RouterDump& router : dump.routers) {
        if (router.status) {
            owners[router.status->router_id] = router.node;
        }
    }
    for (const RouterDump& observer : dump.routers) {
        if (!observer.status) {
            continue;
        }
        const std::map<std::string, double>& held = observer.status->loads;
        for (const auto& [id, subject] : owners) {
            const auto entry = held.find(id);
            const auto seen = entry == held.end() ? std::nullopt : std::optional(entry->second);
            const auto expected = component[subject] == component[observer.node]
                                      ? std::optional(tables[subject])
                                      : std::nullopt;
            if (seen && expected ? relative_error(*seen, *expected) > tolerance
                                 : seen || expected) {
                result.wrong_views.push_back({observer.node, id, subject, seen, expected});
            }
        }
        for (const auto& [id, seen] : held) {
            if (!owners.contains(id)) {
                result.wrong_views.push_back({observer.node, id, std::nullopt, seen});
            }
        }
    }
}

std::optional<double> rank_correlation(const std::vector<Comparison::Router>& routers) {
    const bool any_online =
        std::ranges::any_of(routers, [](const auto& router) { return router.online.has_value(); });
    std::vector<double> measured;
    std::vector<double> topology;
    for (const Comparison::Router& router : routers) {
        if (router.online || !any_online) {
            measured.push_back(router.online.value_or(router.tables));
            topology.push_back(router.topology);
        }
    }
    return offline::spearman(measured, topology);
}

}  // namespace

bool Comparison::ok() const {
    return std::ranges::all_of(routers, &Router::matches) && wrong_views.empty() && loops.empty() &&
           black_holes.empty();
}

Comparison compare(const Dump& dump, double tolerance) {
    const Forwarding forwarding = replay(dump);
    const graph::Graph living = to_graph(dump.network, forwarding.down());
    const Components component = offline::components(living).of;
    const std::vector<double> tables = table_loads(dump.network, forwarding, living);
    const std::vector<double> topology = offline::load(living, 1).node;
    Comparison result;
    for (const RouterDump& router : dump.routers) {
        Comparison::Router row{
            .node = router.node, .tables = tables[router.node], .topology = topology[router.node]};
        if (router.status) {
            row.online = router.status->load;
            const double error = relative_error(*row.online, row.tables);
            row.matches = error <= tolerance;
            result.tables_error = std::max(result.tables_error, error);
            result.topology_error =
                std::max(result.topology_error, relative_error(*row.online, row.topology));
        }
        result.routers.push_back(row);
    }
    result.spearman = rank_correlation(result.routers);
    check_views(dump, tables, component, tolerance, result);
    check_forwarding(dump.network, forwarding, component, result);
    return result;
}

std::vector<std::string> describe_faults(const Comparison& comparison, const Network& network,
                                         std::size_t limit) {
    std::vector<std::string> lines;
    const auto list = [&](const char* kind, const auto& faults, const auto& describe) {
        for (std::size_t at = 0; at < std::min(limit, faults.size()); ++at) {
            lines.push_back(graph::printable(kind + (": " + describe(faults[at]))));
        }
        if (faults.size() > limit) {
            lines.push_back(fmt::format("{}: and {} more", kind, faults.size() - limit));
        }
    };
    const auto amount = [](std::optional<double> load) {
        return load ? fmt::format("{:.8g}", *load) : "none";
    };
    list("loop", comparison.loops, [&](const Loop& loop) {
        std::string text = network.prefixes[loop.prefix].prefix + " goes round ";
        for (const Node node : loop.nodes) {
            text += network.nodes[node] + " -> ";
        }
        return text + network.nodes[loop.nodes[0]];
    });
    list("black hole", comparison.black_holes, [&](const Comparison::BlackHole& hole) {
        return fmt::format("router {} drops {} ({})", network.nodes[hole.node],
                           network.prefixes[hole.prefix].prefix, to_string(hole.cause));
    });
    std::vector<Comparison::Router> mismatches = comparison.routers;
    std::erase_if(mismatches, [](const auto& router) { return router.matches; });
    list("mismatch", mismatches, [&](const Comparison::Router& router) {
        return fmt::format("router {} reports a load of {}, but the tables give {}",
                           network.nodes[router.node], amount(router.online),
                           amount(router.tables));
    });
    list("wrong view", comparison.wrong_views, [&](const Comparison::WrongView& view) {
        return fmt::format("router {} holds {} as the load of {}, and should hold {}",
                           network.nodes[view.observer], amount(view.seen),
                           view.subject ? network.nodes[*view.subject] : view.router_id,
                           amount(view.expected));
    });
    return lines;
}

std::string to_json(const Comparison& comparison, const Network& network) {
    const auto router = [&](const Comparison::Router& item) {
        return Json::object({{"node", item.node},
                             {"name", network.nodes[item.node]},
                             {"online", item.online},
                             {"tables", item.tables},
                             {"topology", item.topology},
                             {"matches", item.matches}});
    };
    const auto view = [](const Comparison::WrongView& item) {
        return Json::object({{"observer", item.observer},
                             {"router_id", item.router_id},
                             {"subject", item.subject},
                             {"seen", item.seen},
                             {"expected", item.expected}});
    };
    const auto loop = [](const Loop& item) {
        return Json::object({{"prefix", item.prefix}, {"nodes", item.nodes}});
    };
    const auto hole = [](const Comparison::BlackHole& item) {
        return Json::object(
            {{"node", item.node}, {"prefix", item.prefix}, {"cause", to_string(item.cause)}});
    };
    return document("babel-comparison")
        .add({{"ok", comparison.ok()},
              {"tables_error", comparison.tables_error},
              {"topology_error", comparison.topology_error},
              {"spearman", comparison.spearman},
              {"routers", Json::array(comparison.routers, router)},
              {"wrong_views", Json::array(comparison.wrong_views, view)},
              {"loops", Json::array(comparison.loops, loop)},
              {"black_holes", Json::array(comparison.black_holes, hole)},
              {"faults", describe_faults(comparison, network)}})
        .line();
}

}  // namespace trace
