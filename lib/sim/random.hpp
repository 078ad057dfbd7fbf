// The simulator's random draws. The standard distributions differ between libraries, so one seed
// would not give one trace everywhere.
#pragma once

#include <cstdint>

#include "centrality/types.hpp"
#include "primitives/random.hpp"

namespace sim {

using centrality::Duration;
using centrality::never;
using centrality::Time;

class Random : public primitives::Random {
public:
    using primitives::Random::Random;

    /// An independent source for `label`. It leaves this one as it is.
    [[nodiscard]] Random branch(std::uint64_t label) const {
        return Random(Random(*this).next() ^ Random(~label).next());
    }

    bool chance(double probability) { return probability > 0 && fraction() < probability; }

    /// Both ends included.
    Duration between(Duration low, Duration high) {
        const auto choices = static_cast<std::uint64_t>((high - low).count()) + 1;
        return low + Duration(static_cast<Duration::rep>(next() % choices));
    }
};

}  // namespace sim
