// Messages for the operator, on standard error.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "babel/types.hpp"
#include "descriptor.hpp"

namespace babeld {

/// Writes one line, with the time of day.
void log(std::string_view message);

/// From `start` on, `log` never waits: it queues its line, or drops it if too many wait.
class BackgroundLog {
public:
    BackgroundLog() = default;
    BackgroundLog(const BackgroundLog&) = delete;
    BackgroundLog& operator=(const BackgroundLog&) = delete;
    /// Gives the last lines a second to be written.
    ~BackgroundLog();

    /// Once, and after any fork.
    static void start();
    /// A long listing should wait, and leave the room to other lines.
    [[nodiscard]] static bool is_congested();
    [[nodiscard]] static std::uint64_t dropped_lines();
};

/// For appending. An empty path gives no descriptor. It does not wait for a named pipe's reader.
[[nodiscard]] Descriptor open_log(const std::string& path);
/// Sends standard output and standard error to `file`, if there is one.
void redirect_log(const Descriptor& file);
/// Both, without waiting long for the disk. Throws if the file is refused at once. If opening it
/// takes longer, the log moves there when that succeeds, and otherwise says why it stays.
void reopen_log(const std::string& path);

/// For a fault that may recur without end: at most one message a minute.
class RateLimitedLog {
public:
    void operator()(const std::string& message);

private:
    babel::Time quiet_until_{};
    unsigned long suppressed_ = 0;
};

}  // namespace babeld
