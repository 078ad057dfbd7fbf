// Pieces a network together from what its routers say (docs/reference/formats.md, "Live dumps").
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "trace/dump.hpp"

namespace trace {

/// Reads a folder in the lab's layout, or else one with a file or two for each router. A router is
/// named for its file. One that others mention but that has no file is named by its router-id or
/// address, and has no entry in `routers`. What was skipped or is missing is added to `notes`.
/// Throws graph::InputError.
[[nodiscard]] Dump open_dump(const std::filesystem::path& folder, std::vector<std::string>& notes);

}  // namespace trace
