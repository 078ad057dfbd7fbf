#include "log.hpp"

#include <fcntl.h>
#include <poll.h>

#include <condition_variable>
#include <csignal>
#include <cstdio>
#include <ctime>
#include <deque>
#include <mutex>
#include <thread>

#include "event_loop.hpp"

namespace babeld {
namespace {

/// A thread does the writing. O_NONBLOCK would do nothing for a file on a hung disk, and on a pipe
/// or a terminal it would also apply to the other processes that have it open.
class LogQueue {
public:
    /// Lines are dropped while so many bytes wait.
    static constexpr std::size_t capacity = 1 << 20;

    void push(std::string line);
    /// The thread's work. It never returns.
    [[noreturn]] void write_to(int descriptor);
    /// Returns when all is written, or after `limit`.
    void drain(babel::Duration limit);

    [[nodiscard]] std::size_t waiting_bytes() const;
    [[nodiscard]] std::uint64_t dropped() const;

private:
    void report_gap();

    mutable std::mutex mutex_;
    std::condition_variable changed_;
    std::deque<std::string> lines_;
    /// With the line that is being written.
    std::size_t bytes_ = 0;
    std::uint64_t dropped_ = 0;
    std::uint64_t unreported_ = 0;
};

std::string stamped(std::string_view message) {
    timespec now{};
    clock_gettime(CLOCK_REALTIME, &now);
    std::tm utc{};
    gmtime_r(&now.tv_sec, &utc);
    char stamp[64];
    const std::size_t length = std::strftime(stamp, sizeof stamp, "%FT%T", &utc);
    std::snprintf(stamp + length, sizeof stamp - length, ".%03ldZ ", now.tv_nsec / 1'000'000);
    return std::string(stamp).append(message).append("\n");
}

/// Waits as long as it takes. False if the descriptor fails.
bool write_all(int descriptor, std::string_view text) {
    while (!text.empty()) {
        if (const ssize_t count = write(descriptor, text.data(), text.size()); count >= 0) {
            text.remove_prefix(static_cast<std::size_t>(count));
        } else if (errno == EAGAIN) {
            // With a timeout, since the log may be reopened meanwhile.
            pollfd room{descriptor, POLLOUT, 0};
            poll(&room, 1, 1000);
        } else if (errno != EINTR) {
            return false;
        }
    }
    return true;
}

void LogQueue::push(std::string line) {
    const std::scoped_lock lock(mutex_);
    if (bytes_ >= capacity) {
        ++dropped_;
        ++unreported_;
        return;
    }
    bytes_ += line.size();
    lines_.push_back(std::move(line));
    changed_.notify_all();
}

void LogQueue::report_gap() {
    lines_.push_back(stamped("warning: dropped " + std::to_string(std::exchange(unreported_, 0)) +
                             " lines of the log, which was not read fast enough"));
    bytes_ += lines_.back().size();
}

void LogQueue::write_to(int descriptor) {
    std::unique_lock lock(mutex_);
    while (true) {
        changed_.wait(lock, [&] { return !lines_.empty(); });
        const std::string line = std::move(lines_.front());
        lines_.pop_front();
        lock.unlock();
        const bool written = write_all(descriptor, line);
        lock.lock();
        dropped_ += written ? 0 : 1;
        bytes_ -= line.size();
        if (unreported_ > 0 && bytes_ < capacity) {
            report_gap();
        }
        changed_.notify_all();
    }
}

void LogQueue::drain(babel::Duration limit) {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, limit, [&] { return bytes_ == 0; });
}

std::size_t LogQueue::waiting_bytes() const {
    const std::scoped_lock lock(mutex_);
    return bytes_;
}

std::uint64_t LogQueue::dropped() const {
    const std::scoped_lock lock(mutex_);
    return dropped_;
}

/// Null before the start. Never freed, since its thread may be stuck in a write when we exit.
LogQueue*& queue() {
    static LogQueue* started = nullptr;
    return started;
}

}  // namespace

void log(std::string_view message) {
    if (queue() != nullptr) {
        queue()->push(stamped(message));
    } else {
        write_all(STDERR_FILENO, stamped(message));
    }
}

void BackgroundLog::start() {
    auto* lines = new LogQueue;
    // The thread inherits the mask, and so leaves every signal to the event loop.
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    std::thread([lines] { lines->write_to(STDERR_FILENO); }).detach();
    pthread_sigmask(SIG_SETMASK, &before, nullptr);
    queue() = lines;
}

BackgroundLog::~BackgroundLog() {
    if (queue() != nullptr) {
        queue()->drain(std::chrono::seconds(1));
    }
}

bool BackgroundLog::is_congested() {
    return queue() != nullptr && queue()->waiting_bytes() > LogQueue::capacity / 4;
}

std::uint64_t BackgroundLog::dropped_lines() {
    return queue() != nullptr ? queue()->dropped() : 0;
}

Descriptor open_log(const std::string& path) {
    if (path.empty()) {
        return {};
    }
    // Only the start may wait for a named pipe's reader.
    const int waiting = queue() != nullptr ? O_NONBLOCK : 0;
    Descriptor file(open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | waiting, 0644));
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
