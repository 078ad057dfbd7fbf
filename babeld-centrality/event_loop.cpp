#include "event_loop.hpp"

#include <sys/timerfd.h>

#include <algorithm>
#include <ctime>

namespace babeld {
namespace {

Descriptor make_timerfd() {
    Descriptor timer(timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC));
    if (!timer) {
        fail("create a timer");
    }
    return timer;
}

}  // namespace

babel::Time monotonic_now() {
    timespec now{};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return babel::Time(std::chrono::seconds(now.tv_sec) +
                       std::chrono::microseconds(now.tv_nsec / 1000));
}

/// An exception must not unwind through libev, which is C.
template <typename Watcher>
void EventLoop::dispatch(struct ev_loop* loop, Watcher* watcher, int /*events*/) {
    try {
        (*static_cast<Callback*>(watcher->data))();
    } catch (...) {
        static_cast<EventLoop*>(ev_userdata(loop))->failure_ = std::current_exception();
        ev_break(loop, EVBREAK_ALL);
    }
}

EventLoop::EventLoop() : loop_(ev_default_loop(EVFLAG_NOENV)) {
    if (loop_ == nullptr) {
        fail("start the event loop");
    }
    ev_set_userdata(loop_, this);
    ev_set_loop_release_cb(loop_, before_poll, after_poll);
}

void EventLoop::before_poll(struct ev_loop* loop) noexcept {
    auto& self = *static_cast<EventLoop*>(ev_userdata(loop));
    self.longest_turn_ = std::max(self.longest_turn_, monotonic_now() - self.polled_at_);
}

void EventLoop::after_poll(struct ev_loop* loop) noexcept {
    static_cast<EventLoop*>(ev_userdata(loop))->polled_at_ = monotonic_now();
}

EventLoop::~EventLoop() {
    ev_loop_destroy(loop_);
}

void EventLoop::run(Callback before_sleep) {
    ev_prepare prepare{};
    ev_prepare_init(&prepare, dispatch<ev_prepare>);
    prepare.data = &before_sleep;
    ev_prepare_start(loop_, &prepare);
    polled_at_ = monotonic_now();
    ev_run(loop_, 0);
    ev_prepare_stop(loop_, &prepare);
    if (failure_) {
        std::rethrow_exception(failure_);
    }
}

void EventLoop::stop() {
    ev_break(loop_, EVBREAK_ALL);
}

void EventLoop::after_fork() {
    ev_loop_fork(loop_);
}

IoWatcher::IoWatcher(EventLoop& loop, int fd, Callback callback)
    : loop_(loop.loop_), callback_(std::move(callback)) {
    ev_io_init(&watcher_, EventLoop::dispatch<ev_io>, fd, EV_READ);
    watcher_.data = &callback_;
    ev_io_start(loop_, &watcher_);
}

IoWatcher::~IoWatcher() {
    ev_io_stop(loop_, &watcher_);
}

void IoWatcher::wait_for(int events) {
    ev_io_stop(loop_, &watcher_);
    if (events != 0) {
        ev_io_set(&watcher_, watcher_.fd, events);
        ev_io_start(loop_, &watcher_);
    }
}

SignalWatcher::SignalWatcher(EventLoop& loop, int signal, Callback callback)
    : loop_(loop.loop_), callback_(std::move(callback)) {
    ev_signal_init(&watcher_, EventLoop::dispatch<ev_signal>, signal);
    watcher_.data = &callback_;
    ev_signal_start(loop_, &watcher_);
}

SignalWatcher::~SignalWatcher() {
    ev_signal_stop(loop_, &watcher_);
}

Timer::Timer(EventLoop& loop, Callback callback)
    : loop_(loop.loop_), callback_(std::move(callback)) {
    ev_init(&watcher_, EventLoop::dispatch<ev_timer>);
    watcher_.data = &callback_;
}

Timer::~Timer() {
    cancel();
}

void Timer::fire_within(babel::Duration delay) {
    const double seconds = std::chrono::duration<double>(delay).count();
    if (ev_is_pending(&watcher_) ||
        (ev_is_active(&watcher_) && ev_timer_remaining(loop_, &watcher_) <= seconds)) {
        return;
    }
    cancel();
    ev_timer_set(&watcher_, seconds, 0.0);
    ev_timer_start(loop_, &watcher_);
}

void Timer::cancel() {
    ev_timer_stop(loop_, &watcher_);
}

PreciseTimer::PreciseTimer(EventLoop& loop, Callback callback)
    : timer_(make_timerfd()), watcher_(loop, timer_.get(), std::move(callback)) {}

void PreciseTimer::fire_at(babel::Time deadline) {
    // Setting a timerfd clears its expiry, so it is never read. If the deadline is unchanged and
    // has passed, it rightly stays readable.
    if (std::exchange(deadline_, deadline) == deadline) {
        return;
    }
    itimerspec setting{};
    if (deadline != babel::never) {
        // Zero would disarm it.
        const auto microseconds =
            std::max<babel::Duration::rep>(deadline.time_since_epoch().count(), 1);
        setting.it_value.tv_sec = static_cast<time_t>(microseconds / 1'000'000);
        setting.it_value.tv_nsec = static_cast<long>(microseconds % 1'000'000 * 1000);
    }
    if (timerfd_settime(timer_.get(), TFD_TIMER_ABSTIME, &setting, nullptr) < 0) {
        fail("set a timer");
    }
}

}  // namespace babeld
