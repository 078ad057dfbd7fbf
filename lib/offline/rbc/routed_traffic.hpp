// A traffic matrix on a routing scheme: what every algorithm of this folder runs on.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "graph/graph.hpp"
#include "offline/rbc/scheme.hpp"
#include "offline/rbc/traffic.hpp"

namespace offline::rbc {

class RoutedTraffic {
public:
    /// Adds to `sums` what the flows to one target contribute. Threads call it side by side.
    using Tally = std::function<void(std::span<const Flow> flows, std::span<double> sums)>;

    /// The graph must outlive it. `threads` 0 uses all cores; no result depends on it.
    RoutedTraffic(const graph::Graph& graph, Scheme scheme, Traffic traffic, int threads = 0);

    [[nodiscard]] const graph::Graph& graph() const { return graph_; }

    [[nodiscard]] bool source_dependent() const { return scheme_.source_dependent; }

    /// For many passes: keeps about `bytes` of the routes, and finds the rest anew each time.
    void keep_routes(std::size_t bytes);

    /// One pass over the targets that have traffic, into `size` sums.
    [[nodiscard]] std::vector<double> sum(std::size_t size, const Tally& tally) const;

private:
    std::vector<double> sum_while(std::size_t size, const Tally& tally,
                                  const std::function<bool()>& wanted) const;

    const graph::Graph& graph_;
    Scheme scheme_;
    Traffic traffic_;
    unsigned threads_;
    /// By target.
    std::vector<std::optional<std::vector<Flow>>> kept_;
};

}  // namespace offline::rbc
