#include "log.hpp"

#include <fcntl.h>

#include <cstdio>
#include <ctime>

#include "event_loop.hpp"

namespace babeld {

void log(std::string_view message) {
    timespec now{};
    clock_gettime(CLOCK_REALTIME, &now);
    std::tm utc{};
    gmtime_r(&now.tv_sec, &utc);
    char stamp[32];
    std::strftime(stamp, sizeof stamp, "%FT%T", &utc);
    std::fprintf(stderr, "%s.%03ldZ %.*s\n", stamp, now.tv_nsec / 1'000'000,
                 static_cast<int>(message.size()), message.data());
}

Descriptor open_log(const std::string& path) {
    if (path.empty()) {
        return {};
    }
    Descriptor file(open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0644));
    if (!file) {
        fail("open the log file " + path, "choose another with -L");
    }
    return file;
}

void redirect_log(const Descriptor& file) {
    if (file && (dup2(file.get(), STDOUT_FILENO) < 0 || dup2(file.get(), STDERR_FILENO) < 0)) {
        fail("redirect the log");
    }
}

void RateLimitedLog::operator()(const std::string& message) {
    const auto now = monotonic_now();
    if (now < quiet_until_) {
        ++suppressed_;
        return;
    }
    log(suppressed_ == 0 ? message
                         : message + " (and " + std::to_string(suppressed_) + " like it)");
    quiet_until_ = now + std::chrono::minutes(1);
    suppressed_ = 0;
}

}  // namespace babeld
