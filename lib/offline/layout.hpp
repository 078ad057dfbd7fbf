// Places a graph's nodes in the plane, for a drawing.
#pragma once

#include <complex>
#include <vector>

#include "graph/graph.hpp"

namespace offline {

using Point = std::complex<double>;

struct Layout {
    /// In hops, within the box from the origin to `size`.
    std::vector<Point> points;
    Point size;
};

/// Points as nearly as far apart as their nodes are, with the components side by side. The graph
/// is undirected. Time and memory grow with the square of the nodes.
[[nodiscard]] Layout lay_out(const graph::Graph& graph);

}  // namespace offline
