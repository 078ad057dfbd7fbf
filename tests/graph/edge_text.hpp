#pragma once

#include <string>

#include "graph/generate.hpp"

/// One line `a b weight` for each link.
inline std::string to_edge_list(const graph::Graph& graph) {
    std::string text;
    graph::append_edge_list(text, graph, true);
    return text;
}
