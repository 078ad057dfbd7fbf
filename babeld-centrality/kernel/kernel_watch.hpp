// Follows the kernel's devices, addresses and routes: by its events, and by audits of its tables
// where events are lost or do not tell enough.
#pragma once

#include <optional>

#include "event_loop.hpp"
#include "kernel/devices.hpp"
#include "kernel/forwarding_table.hpp"
#include "kernel/netlink.hpp"
#include "kernel/redistribution.hpp"
#include "kernel/route_scan.hpp"
#include "network/interfaces.hpp"

namespace babeld {

class KernelWatch : Pinned {
public:
    struct Parts {
        Netlink& netlink;
        Devices& devices;
        Interfaces& interfaces;
        ForwardingTable& table;
        Redistribution& redistribution;
        const babel::Router& router;
        /// Called when the router's state may have changed.
        Callback changed;
    };

    KernelWatch(EventLoop& loop, Parts parts);

    /// Before routing begins: reads what is to be redistributed, and removes the Babel routes of
    /// a predecessor, or with `inherit` takes them over.
    void start(bool inherit);
    /// Begins an audit of the tables in use. If they are small, it has finished on return.
    void audit();
    /// The same, and reads the devices again.
    void audit_all();

    /// How often events were lost.
    [[nodiscard]] std::uint64_t overruns() const { return overruns_; }

private:
    void read_events();
    void handle(const nlmsghdr& message);
    void audit_soon();
    /// For a change with which the kernel may remove or alter routes, and send no event for them.
    void audit_side_effects();
    void await_side_effects();
    void note_nexthop_object(const KernelRoute& route);
    void note_lifetime(const KernelRoute& route);
    void check_expiry();
    void scan_slice();
    void begin_scan();
    void end_scan(bool complete);
    [[nodiscard]] std::set<std::uint32_t> tables() const;

    Parts parts_;
    std::optional<RouteScan> scan_;
    /// Something has happened since the scan began.
    bool audit_again_ = false;
    /// The scan took several slices, so the tables may have changed between them.
    bool interleaved_ = false;
    /// The router has yet to claim all the routes that it inherits, so none may be removed.
    bool inheriting_ = false;
    /// The kernel may still be at work on a change that it has told us of.
    bool side_effects_due_ = false;
    bool follows_nexthop_objects_ = false;
    /// When the first of the routes that may be redistributed has expired.
    babel::Time next_expiry_ = babel::never;
    bool devices_stale_ = false;
    /// The devices were read afresh, and some interfaces have yet to follow.
    bool interfaces_stale_ = false;
    babel::Duration scan_time_{};
    /// When the pending audit was first postponed because the router was busy.
    babel::Time waiting_since_ = babel::never;
    std::uint64_t overruns_ = 0;
    RateLimitedLog log_overrun_;
    IoWatcher on_event_;
    Timer timer_;
    Timer expiry_timer_;
};

}  // namespace babeld
