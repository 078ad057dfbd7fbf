// A token bucket that holds one second's worth.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>

#include "babel/types.hpp"

namespace babel {

class RateLimit {
public:
    bool allows(std::uint64_t per_second, Time now) {
        const double elapsed = std::chrono::duration<double>(now - counted_at_).count();
        const auto rate = static_cast<double>(per_second);
        used_ = std::max(std::min(used_, rate) - rate * elapsed, 0.0);
        counted_at_ = now;
        const bool room = used_ + 1 <= rate;
        used_ += room ? 1 : 0;
        return room;
    }

private:
    double used_ = 0;
    Time counted_at_;
};

}  // namespace babel
