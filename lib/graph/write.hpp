// Writes a graph with values attached, for other programs. The readers take it back.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "graph/graph.hpp"

namespace graph {

struct Attribute {
    std::string name;
    /// One for each node, or for each link.
    std::span<const double> values;
};

struct Attached {
    std::vector<Attribute> nodes;
    std::vector<Attribute> links;
};

/// Links have a "weight" unless all weigh 1. The graph may be directed.
[[nodiscard]] std::string to_graphml(const Graph& graph, const Attached& attached = {});

/// A NetworkGraph, with the values as properties and the weight as the cost. The graph may be
/// directed.
[[nodiscard]] std::string to_netjson(const Graph& graph, const Attached& attached = {});

/// For XML's content and attributes. Characters that XML cannot hold become U+FFFD.
[[nodiscard]] std::string escape_xml(std::string_view text);

}  // namespace graph
