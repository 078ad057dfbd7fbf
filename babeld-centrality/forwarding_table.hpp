// Keeps our routes in the kernel's tables as the Router wants them, and leaves others' alone.
//
// The kernel replaces whatever has the same key and priority, whoever made it. So a route is first
// added exclusively, and replaced only while that place is known to be ours.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <vector>

#include "event_loop.hpp"
#include "kernel_route.hpp"
#include "log.hpp"
#include "netlink.hpp"

namespace babeld {

class ForwardingTable : Pinned {
public:
    struct Change {
        babel::RouteKey key;
        /// Unset to remove the route. An unreachable one takes the place of its predecessor.
        std::optional<KernelRoute> route;
    };

    ForwardingTable(EventLoop& loop, Netlink& netlink);
    /// Removes our routes.
    ~ForwardingTable();

    /// The tables in which every Babel route is taken for ours.
    void claim(std::set<std::uint32_t> tables) { tables_ = std::move(tables); }

    /// What the kernel refuses is logged and tried again later. A route that moves to another
    /// table or priority is added there before it is removed here.
    void apply(std::span<const Change> changes);

    /// Takes a route that someone else added or deleted. True if it calls for `reconcile`.
    [[nodiscard]] bool notice(const KernelRoute& route);

    /// Whether `reconcile` needs to be shown this route.
    [[nodiscard]] bool concerns(const KernelRoute& route) const;
    /// Given all such routes in the kernel, restores what is missing or altered and removes every
    /// Babel route that is not wanted, such as those of a predecessor that was killed.
    void reconcile(std::span<const KernelRoute> present);

private:
    struct Entry {
        std::uint32_t table = 0;
        std::uint32_t priority = 0;
        Target target;
        /// The place in the kernel holds our route and no other.
        bool owned = false;
    };

    [[nodiscard]] KernelRoute route_for(const babel::RouteKey& key) const;
    [[nodiscard]] bool takes_wanted_place(const KernelRoute& route) const;
    void install(std::span<const babel::RouteKey> keys);
    void remove(std::span<const KernelRoute> routes);
    void retry();

    Netlink& netlink_;
    std::set<std::uint32_t> tables_;
    std::map<babel::RouteKey, Entry> wanted_;
    Timer retry_timer_;
    babel::Duration retry_delay_;
    RateLimitedLog log_refusal_;
    RateLimitedLog log_conflict_;
};

}  // namespace babeld
