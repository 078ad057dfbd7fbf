#include "log.hpp"

#include <fcntl.h>
#include <poll.h>

#include <atomic>
#include <climits>
#include <condition_variable>
#include <csignal>
#include <cstdio>
#include <ctime>
#include <deque>
#include <memory>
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
        // A write that blocked would stay with the old file when the log is reopened.
        if (pollfd room{descriptor, POLLOUT, 0}; poll(&room, 1, 1000) == 0) {
            continue;
        }
        const ssize_t count =
            write(descriptor, text.data(), std::min<std::size_t>(text.size(), PIPE_BUF));
        if (count >= 0) {
            text.remove_prefix(static_cast<std::size_t>(count));
        } else if (errno != EAGAIN && errno != EINTR) {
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

template <typename Work>
void start_thread(Work work) {
    // The thread inherits the mask, and so leaves every signal to the event loop.
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const std::unique_ptr<sigset_t, void (*)(sigset_t*)> restore(
        &before, [](sigset_t* mask) { pthread_sigmask(SIG_SETMASK, mask, nullptr); });
    std::thread(std::move(work)).detach();
}

/// Opens a log file in a thread of its own: the one that writes may be stuck on the old file.
class Reopening {
public:
    /// The thread's work.
    void run(const std::string& path);
    /// False if the thread is still at it after `limit`. Throws its failure.
    bool await(babel::Duration limit);

    /// The threads that have not ended.
    static inline std::atomic<int> under_way = 0;

private:
    void redirect(const Descriptor& file) const;

    static inline unsigned requests = 0;
    const unsigned request_ = ++requests;
    std::mutex mutex_;
    std::condition_variable changed_;
    bool begun_ = false;
    bool done_ = false;
    bool abandoned_ = false;
    std::string failure_;
};

void Reopening::run(const std::string& path) {
    ++under_way;
    std::unique_lock lock(mutex_);
    begun_ = true;
    changed_.notify_all();
    lock.unlock();
    std::string failure;
    try {
        redirect(open_log(path));
    } catch (const std::runtime_error& error) {
        failure = error.what();
    }
    --under_way;
    lock.lock();
    if (abandoned_ && !failure.empty()) {
        log(failure);
    }
    failure_ = std::move(failure);
    done_ = true;
    changed_.notify_all();
}

/// A file that was slow to open must not displace one that was asked for later.
void Reopening::redirect(const Descriptor& file) const {
    static std::mutex turn;
    static unsigned in_effect = 0;
    const std::scoped_lock lock(turn);
    if (request_ > in_effect) {
        redirect_log(file);
        in_effect = request_;
    }
}

bool Reopening::await(babel::Duration limit) {
    std::unique_lock lock(mutex_);
    // The limit is for the disk, and not for a busy processor.
    changed_.wait(lock, [&] { return begun_; });
    abandoned_ = !changed_.wait_for(lock, limit, [&] { return done_; });
    if (!failure_.empty()) {
        throw std::runtime_error(failure_);
    }
    return done_;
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
    start_thread([lines] { lines->write_to(STDERR_FILENO); });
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
    constexpr int flags = O_CREAT | O_APPEND | O_CLOEXEC | O_NONBLOCK;
    Descriptor file(open(path.c_str(), O_WRONLY | flags, 0644));
    if (!file && errno == ENXIO) {
        // A named pipe without a reader opens like this, and keeps our lines until one comes.
        file = Descriptor(open(path.c_str(), O_RDWR | flags, 0644));
    }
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

void reopen_log(const std::string& path) {
    constexpr int most_under_way = 8;
    constexpr babel::Duration longest_wait = std::chrono::milliseconds(50);
    if (path.empty()) {
        return;
    }
    if (Reopening::under_way >= most_under_way) {
        errno = EBUSY;
        fail("open the log file " + path, "earlier attempts still wait for their disk");
    }
    const auto reopening = std::make_shared<Reopening>();
    start_thread([reopening, path] { reopening->run(path); });
    if (!reopening->await(longest_wait)) {
        log("the log file " + path + " is slow to open; the log stays here until it does");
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
