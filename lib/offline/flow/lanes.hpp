// Brandes's algorithm by hops, from several roots at a time in the lanes of vectors.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "offline/flow/levels.hpp"
#include "offline/flow/network.hpp"

namespace offline::flow {

/// A number for each root.
struct alignas(64) LaneRow {
    std::array<double, lane_count> lane{};
};

class LaneKernel {
public:
    /// `network` must outlive it.
    explicit LaneKernel(const Network& network);

    /// Adds the traffic of at most `lane_count` roots. False, with nothing added, if they have more
    /// paths than a double can count.
    [[nodiscard]] bool add(std::span<const Node> roots, const Tally& tally);

private:
    const Network& network_;
    Levels levels_;
    std::vector<LaneRow> own_;
    std::vector<LaneRow> published_;
};

/// Whether searches from these roots, in the batches of `gather_in_batches`, share enough visits to
/// pay for the vectors. Tries a few batches.
[[nodiscard]] bool lanes_are_faster(const Network& network, std::span<const Node> roots);

/// Whether `lanes` means AVX2 on this processor.
[[nodiscard]] bool uses_avx2(Lanes lanes);

}  // namespace offline::flow
