// Follows the kernel's links, addresses and routes: by its events, and by audits of its tables
// where events are lost or do not tell enough.
#pragma once

#include <optional>

#include "event_loop.hpp"
#include "forwarding_table.hpp"
#include "interfaces.hpp"
#include "links.hpp"
#include "netlink.hpp"
#include "redistribution.hpp"
#include "route_scan.hpp"

namespace babeld {

class KernelWatch : Pinned {
public:
    struct Parts {
        Netlink& netlink;
        Links& links;
        Interfaces& interfaces;
        ForwardingTable& table;
        Redistribution& redistribution;
        const babel::Router& router;
        /// Is called when the router may have been told something.
        Callback changed;
    };

    KernelWatch(EventLoop& loop, Parts parts);

    /// Before routing begins: reads what is to be redistributed, and removes the Babel routes of
    /// a predecessor, or with `inherit` takes them over.
    void start(bool inherit);
    /// Begins an audit, of the tables that now matter. A small one is over on return.
    void audit();
    /// The same, and reads the links again.
    void audit_all();

    /// How often events were lost.
    [[nodiscard]] std::uint64_t overruns() const { return overruns_; }

private:
    void read_events();
    void handle(const nlmsghdr& message);
    void audit_soon();
    void take_turn();
    void begin_scan();
    void end_scan(bool whole);
    [[nodiscard]] std::set<std::uint32_t> tables() const;

    Parts parts_;
    std::optional<RouteScan> scan_;
    /// Something has happened since the scan began.
    bool audit_again_ = false;
    bool disturbed_ = false;
    /// The router has yet to claim all the routes that it inherits, so none may be removed.
    bool inheriting_ = false;
    bool links_stale_ = false;
    babel::Duration cost_{};
    /// When the audit that is due first had to give way to the router.
    babel::Time waiting_since_ = babel::never;
    std::uint64_t overruns_ = 0;
    RateLimitedLog log_overrun_;
    IoWatcher on_event_;
    Timer timer_;
};

}  // namespace babeld
