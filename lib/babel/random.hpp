// The seeded source of a Router's jitter. It gives the same values on every platform.
#pragma once

#include <cstdint>

#include "babel/types.hpp"

namespace babel {

/// Steele, Lea and Flood's SplitMix64. Eight bytes of state keep a Router cheap to copy.
class Random {
public:
    explicit Random(std::uint64_t seed) : state_(seed) {}

    std::uint64_t next() {
        std::uint64_t value = state_ += 0x9E37'79B9'7F4A'7C15;
        value = (value ^ value >> 30) * 0xBF58'476D'1CE4'E5B9;
        value = (value ^ value >> 27) * 0x94D0'49BB'1331'11EB;
        return value ^ value >> 31;
    }

    std::uint16_t next16() { return static_cast<std::uint16_t>(next()); }

    /// From half of `limit` to all of it.
    Duration jitter(Duration limit) { return limit - up_to(limit / 2); }

    Duration up_to(Duration limit) {
        return Duration(next() % (static_cast<std::uint64_t>(limit.count()) + 1));
    }

private:
    std::uint64_t state_;
};

}  // namespace babel
