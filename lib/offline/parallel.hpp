// Spreads jobs over threads, and sums their results with the same rounding for any number of them.
#pragma once

#include <condition_variable>
#include <cstddef>
#include <functional>
#include <map>
#include <mutex>
#include <utility>
#include <vector>

namespace offline {

/// `threads`, or the number of cores for 0.
[[nodiscard]] unsigned thread_count(unsigned threads);

/// Calls `job(index, thread)` for each index below `count`, in rising order of their starts.
/// `thread` is below `thread_count(threads)`. After an exception no further job starts, and the
/// first one is thrown again here.
void run_in_parallel(std::size_t count, unsigned threads,
                     const std::function<void(std::size_t, unsigned)>& job);

/// Calls `work(index, thread, part)` in parallel, and `merge(part)` for one index after another.
/// Parts are reused, so `work` must overwrite the one that it gets.
template <typename Part, typename Work, typename Merge>
void merge_in_order(std::size_t count, unsigned threads, const Work& work, const Merge& merge) {
    // Parts that wait for an earlier one hold memory.
    const std::size_t most_ahead = 3 * std::size_t{thread_count(threads)};
    std::mutex mutex;
    std::condition_variable advanced;
    std::size_t next = 0;
    std::map<std::size_t, Part> finished;
    std::vector<Part> spare;
    run_in_parallel(count, threads, [&](std::size_t index, unsigned thread) {
        try {
            std::unique_lock lock(mutex);
            advanced.wait(lock, [&] { return index < next + most_ahead; });
            Part part;
            if (!spare.empty()) {
                part = std::move(spare.back());
                spare.pop_back();
            }
            lock.unlock();
            work(index, thread, part);
            lock.lock();
            finished.emplace(index, std::move(part));
            for (; auto ready = finished.extract(next); ++next) {
                merge(ready.mapped());
                spare.push_back(std::move(ready.mapped()));
            }
            advanced.notify_all();
        } catch (...) {
            const std::scoped_lock lock(mutex);
            next = count;
            advanced.notify_all();
            throw;
        }
    });
}

/// Adds element by element, and lengthens `sum` if `part` is longer.
void add_to(std::vector<double>& sum, const std::vector<double>& part);

}  // namespace offline
