// Tells the operator when the Router meets one of its limits.
#pragma once

#include <array>

#include "babel/limits.hpp"
#include "log.hpp"

namespace babeld {

class RefusalLog {
public:
    /// Takes the totals so far.
    void update(const babel::Limits& limits, const babel::Limits& refused);

private:
    babel::Limits logged_ = babel::no_refusals;
    std::array<RateLimitedLog, 5> logs_;
};

}  // namespace babeld
