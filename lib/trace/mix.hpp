// Which daemon each router of a mixed network runs.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace trace {

/// Each node's variant. `mix` is shares such as "link:30%,bird:20%", or the path of a table of
/// nodes and variants. The rest run stock babeld. Shares are taken along one seeded order of the
/// nodes, so a larger first share contains a smaller one. Throws graph::InputError.
[[nodiscard]] std::vector<std::string> assign_variants(const std::string& mix,
                                                       const std::vector<std::string>& nodes,
                                                       std::uint64_t seed,
                                                       std::vector<std::string>& notes);

}  // namespace trace
