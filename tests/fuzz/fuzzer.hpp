// What libFuzzer calls, and how a target tells it that a promise is broken.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size);

namespace fuzz {

inline void require(bool holds, const char* promise) {
    if (!holds) {
        std::printf("Broken promise: %s\n", promise);
        std::fflush(stdout);
        std::abort();
    }
}

}  // namespace fuzz
