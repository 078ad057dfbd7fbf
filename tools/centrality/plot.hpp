// Draws values of nodes or links.
#pragma once

#include <cstddef>
#include <string>

#include "values.hpp"

namespace tool {

/// An SVG document: the network, sized and coloured by value, beside bars for the `top` largest (15
/// for 0). Of a large network it shows the part with the largest values, and says so.
[[nodiscard]] std::string plot(const graph::Graph& graph, const Values& values, std::size_t top);

}  // namespace tool
