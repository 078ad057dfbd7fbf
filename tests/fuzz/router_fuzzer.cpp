// The input as a history: packets, time, interfaces, limits, drains and graceful restarts.
#include "fuzz/fuzzer.hpp"
#include "fuzz/scene.hpp"

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    fuzz::Babbler babbler(fuzz::Choices({data, size}));
    const std::size_t variant = babbler.below(256);
    fuzz::Scene scene(variant);
    while (!babbler.source().done()) {
        scene.step(babbler);
        scene.check();
    }
    // It is more work than most histories.
    if (variant >= 192) {
        scene.check_recovery();
    }
    return 0;
}
