// Spreads independent jobs over threads.
#pragma once

#include <cstddef>
#include <functional>

namespace sim {

/// Calls `job` for each index below `count`, on `threads` threads, or on all cores for 0. After an
/// exception no further job starts, and the first one is thrown again here.
void run_in_parallel(std::size_t count, unsigned threads,
                     const std::function<void(std::size_t)>& job);

}  // namespace sim
