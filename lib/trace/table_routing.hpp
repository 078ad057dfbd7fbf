// The routing scheme that a dump's tables make, for routing betweenness.
#pragma once

#include <string>
#include <vector>

#include "graph/graph.hpp"
#include "offline/rbc/scheme.hpp"
#include "trace/dump.hpp"

namespace trace {

struct TableRouting {
    /// Traffic for a router follows the routes to its representative prefix, and ends at a black
    /// hole or where it enters a loop.
    offline::rbc::Scheme scheme;
    /// A sentence for each of the first loops and black holes on those routes.
    std::vector<std::string> faults;
};

/// `living` is `to_graph` of what is up, with any weights, and must outlive the scheme.
[[nodiscard]] TableRouting table_routing(const Dump& dump, const graph::Graph& living);

}  // namespace trace
