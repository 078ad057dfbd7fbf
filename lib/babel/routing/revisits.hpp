// Short timers of single prefixes. The long ones are found by sweeping the table.
#pragma once

#include <set>
#include <utility>

#include "babel/routing/slot_set.hpp"
#include "babel/types.hpp"

namespace babel {

/// When to reconsider which prefix.
using Revisit = std::pair<Time, Slot>;

/// Its time is `never` if there is none.
[[nodiscard]] inline Revisit first_of(const std::set<Revisit>& revisits) {
    return revisits.empty() ? Revisit{never, 0} : *revisits.begin();
}

}  // namespace babel
