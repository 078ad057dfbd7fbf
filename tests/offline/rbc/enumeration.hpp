// Routing betweenness by its definition: every route of every pair, with its traffic. Nothing here
// uses a Flow or a Scheme.
#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <span>
#include <vector>

#include "offline/rbc/monitor.hpp"

namespace enumeration {

using graph::Graph;
using graph::Node;
using offline::rbc::EndPoints;
using offline::rbc::Monitor;
using Path = std::vector<Node>;

struct Route {
    Path path;
    double volume = 0;
};
using Routes = std::vector<Route>;

/// R(s, u, ., t): each next hop with its chance.
using Choices = std::function<std::map<Node, double>(Node source, Node at, Node target)>;

inline void follow(const Choices& choices, Node target, const Route& route, Routes& routes) {
    if (route.path.back() == target) {
        routes.push_back(route);
        return;
    }
    for (const auto& [next, chance] : choices(route.path[0], route.path.back(), target)) {
        Route longer{route.path, route.volume * chance};
        longer.path.push_back(next);
        follow(choices, target, longer, routes);
    }
}

/// Of all simple paths, the shortest. Weights must be whole numbers.
inline std::vector<Path> shortest_paths(const Graph& graph, Node source, Node target) {
    std::map<double, std::vector<Path>> by_length;
    const std::function<void(Path, double)> extend = [&](Path path, double length) {
        if (path.back() == target) {
            by_length[length].push_back(path);
            return;
        }
        for (const graph::Arc arc : graph.arcs(path.back())) {
            if (std::count(path.begin(), path.end(), arc.to) == 0) {
                path.push_back(arc.to);
                extend(path, length + graph.links()[arc.link].weight);
                path.pop_back();
            }
        }
    };
    extend({source}, 0);
    return by_length.empty() ? std::vector<Path>() : by_length.begin()->second;
}

/// When a monitor sees a path: 2i at its node i, 2i + 1 on the link after it, or -1 for never.
inline int moment(const Graph& graph, const Path& path, const Monitor& monitor, EndPoints ends) {
    for (int at = 0, size = static_cast<int>(path.size()); at < size; ++at) {
        if (monitor.kind == Monitor::Kind::node) {
            if (path[at] == monitor.index &&
                (ends == EndPoints::counted || (at > 0 && at + 1 < size))) {
                return 2 * at;
            }
        } else if (at + 1 < size) {
            const bool both = monitor.kind == Monitor::Kind::link;
            const graph::Link link = graph.links()[both ? monitor.index : monitor.index / 2];
            const bool forth = path[at] == link.a && path[at + 1] == link.b;
            const bool back = path[at] == link.b && path[at + 1] == link.a;
            if (both ? forth || back : (monitor.index % 2 == 0 ? forth : back)) {
                return 2 * at + 1;
            }
        }
    }
    return -1;
}

inline double set_value(const Graph& graph, const Routes& routes, std::span<const Monitor> monitors,
                        EndPoints ends) {
    double seen = 0;
    for (const Route& route : routes) {
        std::map<int, double> rates;
        for (const Monitor& monitor : monitors) {
            if (const int when = moment(graph, route.path, monitor, ends); when >= 0) {
                rates[when] = std::max(rates[when], monitor.rate);
            }
        }
        double missed = 1;
        for (const auto& rate : rates) {
            missed *= 1 - rate.second;
        }
        seen += route.volume * (1 - missed);
    }
    return seen;
}

/// No monitor may name the place of the one before it.
inline double sequence_value(const Graph& graph, const Routes& routes,
                             std::span<const Monitor> monitors, EndPoints ends) {
    double seen = 0;
    for (const Route& route : routes) {
        double volume = route.volume;
        int last = -1;
        for (const Monitor& monitor : monitors) {
            const int when = moment(graph, route.path, monitor, ends);
            volume *= when > last ? monitor.rate : 0;
            last = when;
        }
        seen += volume;
    }
    return seen;
}

}  // namespace enumeration
