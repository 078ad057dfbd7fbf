// A routing scheme that a JSON file spells out (docs/reference/monitors.md, "Explicit routes").
#pragma once

#include <string>
#include <string_view>

#include "graph/graph.hpp"
#include "offline/rbc/scheme.hpp"

namespace offline::rbc {

/// It is source-dependent if an entry names a source or a path. `source` names the text in
/// messages. Throws graph::InputError, also for a loop or a black hole.
[[nodiscard]] Scheme parse_routes(std::string_view text, const std::string& source,
                                  const graph::Graph& graph);

}  // namespace offline::rbc
