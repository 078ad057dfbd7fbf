// Betweenness by its definition, for networks small enough to list every path.
#pragma once

#include <cstddef>
#include <limits>
#include <vector>

namespace centrality {

/// By source, then destination: a whole number, or 0 for no link.
using CostMatrix = std::vector<std::vector<double>>;

struct ShortestPaths {
    double length = std::numeric_limits<double>::infinity();
    std::vector<std::vector<std::size_t>> paths;
};

/// Tries every path that extends `path`.
inline void extend_paths(const CostMatrix& costs, std::vector<std::size_t>& path, double length,
                         std::vector<ShortestPaths>& best) {
    ShortestPaths& here = best[path.back()];
    if (length > here.length) {
        return;
    }
    if (length < here.length) {
        here = {length, {}};
    }
    here.paths.push_back(path);
    for (std::size_t next = 0; next < costs.size(); ++next) {
        if (const double cost = costs[path.back()][next]; cost > 0) {
            path.push_back(next);
            extend_paths(costs, path, length + cost, best);
            path.pop_back();
        }
    }
}

/// Over ordered pairs, without end points.
inline std::vector<double> enumerated_betweenness(const CostMatrix& costs) {
    std::vector<double> values(costs.size());
    for (std::size_t source = 0; source < costs.size(); ++source) {
        std::vector<ShortestPaths> best(costs.size());
        std::vector<std::size_t> start{source};
        extend_paths(costs, start, 0, best);
        for (const ShortestPaths& pair : best) {
            for (const auto& path : pair.paths) {
                for (std::size_t at = 1; at + 1 < path.size(); ++at) {
                    values[path[at]] += 1 / static_cast<double>(pair.paths.size());
                }
            }
        }
    }
    return values;
}

}  // namespace centrality
