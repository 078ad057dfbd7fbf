// Places a graph's nodes in the plane, for a drawing.
#pragma once

#include <complex>
#include <vector>

#include "graph/graph.hpp"

namespace tool {

using Point = std::complex<double>;

/// Points in the unit square, as nearly as far apart as their nodes are in hops, with the
/// components side by side. The graph is undirected. Time and memory grow with the square of the
/// nodes.
[[nodiscard]] std::vector<Point> lay_out(const graph::Graph& graph);

}  // namespace tool
