// Owners for libev's watchers, on its default loop.
#pragma once

#include <ev.h>

#include <exception>
#include <functional>

#include "babel/types.hpp"
#include "descriptor.hpp"

namespace babeld {

using Callback = std::function<void()>;

/// CLOCK_MONOTONIC, which no change of the date moves.
[[nodiscard]] babel::Time monotonic_now();

/// A base for objects whose address others keep.
struct Pinned {
    Pinned() = default;
    Pinned(const Pinned&) = delete;
    Pinned& operator=(const Pinned&) = delete;
};

/// Must outlive every watcher.
class EventLoop : Pinned {
public:
    EventLoop();
    ~EventLoop();

    /// Runs until `stop`, or rethrows what a callback threw. `before_sleep` is called whenever
    /// all waiting events have been handled.
    void run(Callback before_sleep);
    void stop();
    /// To be called in the child.
    void after_fork();
    /// From the end of one poll to the start of the next, whether we ran or were kept from it.
    [[nodiscard]] babel::Duration longest_turn() const { return longest_turn_; }

private:
    template <typename Watcher>
    static void dispatch(struct ev_loop* loop, Watcher* watcher, int events);

    static void before_poll(struct ev_loop* loop) noexcept;
    static void after_poll(struct ev_loop* loop) noexcept;

    struct ev_loop* loop_;
    babel::Time polled_at_;
    babel::Duration longest_turn_{};
    std::exception_ptr failure_;

    friend class IoWatcher;
    friend class SignalWatcher;
    friend class Timer;
};

class IoWatcher : Pinned {
public:
    /// Starts by waiting for input.
    IoWatcher(EventLoop& loop, int fd, Callback callback);
    ~IoWatcher();

    /// EV_READ, EV_WRITE, or 0 for nothing.
    void wait_for(int events);

private:
    struct ev_loop* loop_;
    Callback callback_;
    ev_io watcher_{};
};

class SignalWatcher : Pinned {
public:
    SignalWatcher(EventLoop& loop, int signal, Callback callback);
    ~SignalWatcher();

private:
    struct ev_loop* loop_;
    Callback callback_;
    ev_signal watcher_{};
};

/// For housekeeping: good to a millisecond or two.
class Timer : Pinned {
public:
    Timer(EventLoop& loop, Callback callback);
    ~Timer();

    /// Fires once after `delay`, unless it is already set to fire sooner.
    void fire_within(babel::Duration delay);
    void cancel();

private:
    struct ev_loop* loop_;
    Callback callback_;
    ev_timer watcher_{};
};

/// For the protocol: never early, and not rounded to epoll's milliseconds.
class PreciseTimer : Pinned {
public:
    PreciseTimer(EventLoop& loop, Callback callback);

    /// Replaces the earlier deadline. Must be called again after each firing.
    void fire_at(babel::Time deadline);

private:
    Descriptor timer_;
    babel::Time deadline_ = babel::never;
    IoWatcher watcher_;
};

}  // namespace babeld
