// The seeded source of a Router's jitter. It gives the same values on every platform.
#pragma once

#include <cstdint>

#include "babel/types.hpp"
#include "primitives/random.hpp"

namespace babel {

class Random : public primitives::Random {
public:
    using primitives::Random::Random;

    std::uint16_t next16() { return static_cast<std::uint16_t>(next()); }

    /// From half of `limit` to all of it.
    Duration jitter(Duration limit) { return limit - up_to(limit / 2); }

    Duration up_to(Duration limit) {
        return Duration(next() % (static_cast<std::uint64_t>(limit.count()) + 1));
    }
};

}  // namespace babel
