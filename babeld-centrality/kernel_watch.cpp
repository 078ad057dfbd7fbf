#include "kernel_watch.hpp"

#include <algorithm>

namespace babeld {
namespace {

using namespace std::chrono_literals;
using Progress = RouteScan::Progress;

/// Lets a burst of kernel events finish before the tables are read.
constexpr babel::Duration settling_delay = 10ms;
constexpr babel::Duration retry_delay = 1s;
constexpr babel::Duration longest_turn = 4ms;
constexpr babel::Duration longest_wait_for_router = 2s;

}  // namespace

KernelWatch::KernelWatch(EventLoop& loop, Parts parts)
    : parts_(std::move(parts)),
      on_event_(loop, parts_.netlink.event_descriptor(), [this] { read_events(); }),
      timer_(loop, [this] { take_turn(); }) {}

std::set<std::uint32_t> KernelWatch::tables() const {
    std::set<std::uint32_t> all = parts_.redistribution.tables();
    all.insert(parts_.table.tables().begin(), parts_.table.tables().end());
    return all;
}

void KernelWatch::start(bool inherit) {
    parts_.netlink.hear_only_of(tables());
    const auto now = monotonic_now();
    RouteScan scan(tables());
    inheriting_ = inherit;
    parts_.table.begin_audit();
    parts_.redistribution.begin_audit();
    const auto show = [&](const KernelRoute& route) {
        parts_.redistribution.inspect(route, now);
        inherit ? parts_.table.inherit(route) : parts_.table.inspect(route);
    };
    while (scan.step(show) == Progress::more) {
    }
    std::ignore = parts_.redistribution.end_audit(false, now);
    if (!inherit) {
        parts_.table.end_audit();
    }
    while (parts_.table.is_repairing()) {
        parts_.table.repair();
    }
    audit_soon();
}

void KernelWatch::read_events() {
    if (!parts_.netlink.read_events([this](const nlmsghdr& message) { handle(message); })) {
        ++overruns_;
        log_overrun_("missed events of the kernel's; reading its tables again");
        links_stale_ = true;
        audit_soon();
    }
}

void KernelWatch::handle(const nlmsghdr& message) {
    if (const auto link = parts_.links.apply(message)) {
        parts_.interfaces.refresh(link, monotonic_now());
        parts_.changed();
        // IPv4 routes go with their link or address, and no event says so.
        audit_soon();
    } else if (const auto route = parse_route(message)) {
        const bool deleted = message.nlmsg_type == RTM_DELROUTE;
        const bool offered = parts_.redistribution.notice(*route, deleted, monotonic_now());
        if (offered) {
            parts_.changed();
        }
        if (parts_.table.notice(*route) || offered) {
            audit_soon();
        }
    }
}

void KernelWatch::audit_soon() {
    audit_again_ = true;
    if (!scan_) {
        // However busy the kernel's tables, reading them takes at most a fifth of our time.
        timer_.fire_within(std::max(settling_delay, 4 * cost_));
    }
}

void KernelWatch::audit() {
    parts_.netlink.hear_only_of(tables());
    scan_.reset();
    timer_.cancel();
    take_turn();
}

void KernelWatch::audit_all() {
    links_stale_ = true;
    audit();
}

void KernelWatch::take_turn() {
    const auto start = monotonic_now();
    parts_.changed();
    if (links_stale_) {
        links_stale_ = !parts_.links.load(parts_.netlink);
        parts_.interfaces.refresh(std::nullopt, start);
    }
    if (!scan_) {
        // Routes that are on the move would only be put back where they are leaving.
        waiting_since_ = std::min(waiting_since_, start);
        if (parts_.table.is_repairing() ||
            (parts_.router.is_busy() &&
             (inheriting_ || start - waiting_since_ < longest_wait_for_router))) {
            timer_.fire_within(settling_delay);
            return;
        }
        begin_scan();
    }
    const auto show = [&](const KernelRoute& route) {
        parts_.table.inspect(route);
        parts_.redistribution.inspect(route, start);
    };
    Progress progress = Progress::more;
    while (progress == Progress::more && monotonic_now() - start < longest_turn) {
        progress = scan_->step(show);
    }
    cost_ += monotonic_now() - start;
    if (progress == Progress::more) {
        disturbed_ = true;
        timer_.fire_within({});
    } else {
        end_scan(progress == Progress::done);
    }
}

void KernelWatch::begin_scan() {
    audit_again_ = disturbed_ = inheriting_ = false;
    cost_ = {};
    waiting_since_ = babel::never;
    parts_.interfaces.refresh(std::nullopt, monotonic_now());
    scan_.emplace(tables());
    parts_.table.begin_audit();
    parts_.redistribution.begin_audit();
}

void KernelWatch::end_scan(bool whole) {
    scan_.reset();
    if (whole) {
        parts_.table.end_audit();
        audit_again_ |= !parts_.redistribution.end_audit(disturbed_, monotonic_now());
    }
    if (audit_again_ || links_stale_) {
        audit_soon();
    } else if (!whole || parts_.interfaces.needs_retry()) {
        timer_.fire_within(retry_delay);
    }
}

}  // namespace babeld
