// The file from which a killed computation resumes. docs/reference/formats.md gives its layout.
#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

#include "graph/graph.hpp"
#include "offline/flow/query.hpp"

namespace offline::flow {

struct StageState {
    std::size_t chunks = 0;
    /// The sums cover the chunks before this one.
    std::size_t done = 0;
    std::vector<double> sums;
};

struct Checkpoint {
    std::uint64_t fingerprint = 0;
    std::vector<StageState> stages;
};

/// A hash of all that the sums depend on.
[[nodiscard]] std::uint64_t fingerprint(const graph::Graph& graph, const Query& query);

/// Reads the file, or starts it if it is missing or empty. Throws graph::InputError, and leaves the
/// file alone, if it is no checkpoint, is damaged or has another fingerprint.
[[nodiscard]] Checkpoint open_checkpoint(const std::filesystem::path& path,
                                         std::uint64_t fingerprint);

/// Replaces the file in one step. Throws graph::InputError.
void save_checkpoint(const std::filesystem::path& path, const Checkpoint& checkpoint);

}  // namespace offline::flow
