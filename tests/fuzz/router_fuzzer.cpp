// The input as a history: packets, time, interfaces, limits, drains and graceful restarts.
#include "fuzz/fuzzer.hpp"
#include "fuzz/scene.hpp"

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    fuzz::Babbler babbler(fuzz::Choices({data, size}));
    const std::size_t variant = babbler.below(256);
    fuzz::Scene scene(variant);
    std::size_t steps_left = size;
    if (variant % 61 == 60) {
        // More than the Router takes on in one pass. That is slow, so the history is short.
        scene.largest_offer = 1400;
        steps_left = 12;
    }
    for (; steps_left > 0 && !babbler.source().done(); --steps_left) {
        scene.step(babbler);
        scene.check();
    }
    // It is more work than most histories.
    if (variant >= 192) {
        scene.check_recovery();
    }
    return 0;
}
