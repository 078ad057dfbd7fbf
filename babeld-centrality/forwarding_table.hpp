// Keeps our routes in the kernel's table as the Router wants them, and leaves others' alone.
//
// The kernel replaces whatever has the same key and priority, whoever made it. So a route is first
// added exclusively, and replaced only while that place is known to be ours.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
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
        /// Unset to remove the route.
        std::optional<Target> target;
    };

    ForwardingTable(EventLoop& loop, Netlink& netlink, std::uint32_t table, std::uint32_t priority);
    /// Removes our routes.
    ~ForwardingTable();

    /// What the kernel refuses is logged and tried again later.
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
        Target target;
        /// The place in the kernel holds our route and no other.
        bool owned = false;
    };

    [[nodiscard]] KernelRoute route_for(const babel::RouteKey& key, const Target& target) const;
    [[nodiscard]] bool takes_wanted_place(const KernelRoute& route) const;
    void install(std::span<const babel::RouteKey> keys);
    void remove(std::span<const KernelRoute> routes);
    void retry();

    Netlink& netlink_;
    std::uint32_t table_;
    std::uint32_t priority_;
    std::map<babel::RouteKey, Entry> wanted_;
    Timer retry_timer_;
    babel::Duration retry_delay_;
    RateLimitedLog log_refusal_;
    RateLimitedLog log_conflict_;
};

}  // namespace babeld
