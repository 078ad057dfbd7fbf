// Keeps our routes in the kernel's tables as the Router wants them, and leaves others' alone.
//
// The kernel replaces whatever has the same key and priority, whoever made it. So a route is first
// added exclusively, and replaced only while that place is known to be ours.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <span>
#include <vector>

#include "babel/router.hpp"
#include "event_loop.hpp"
#include "kernel_route.hpp"
#include "log.hpp"
#include "netlink.hpp"

namespace babeld {

/// What should be installed is read from the Router's table. Only routes that are not in the
/// usual place, or not ours there, take memory here.
class ForwardingTable : Pinned {
public:
    /// For a forwarding of the kind `via` or `unreachable`.
    using Placer = std::function<KernelRoute(const babel::RouteKey&, const babel::Forwarding&)>;

    ForwardingTable(EventLoop& loop, Netlink& netlink, const babel::Router& router, Placer place);
    /// Removes our routes, unless told to `leave` them.
    ~ForwardingTable();
    void leave() { left_ = true; }

    /// Every Babel route in these tables is taken for ours. The next audit moves the routes that
    /// the placer now wants elsewhere.
    void claim(std::set<std::uint32_t> tables);
    /// Those, and any that may still hold a route of ours.
    [[nodiscard]] const std::set<std::uint32_t>& tables() const { return occupied_; }

    /// What the kernel refuses is logged and tried again later. A route that moves to another
    /// table or priority is added there before it is removed here.
    void apply(std::span<const babel::RouteChange> changes);

    /// Takes a route that someone else added or deleted. True if it calls for an audit.
    [[nodiscard]] bool notice(const KernelRoute& route);
    /// Takes a route that a graceful restart has left, so that it is replaced in one step.
    void inherit(const KernelRoute& route);

    /// An audit is shown every route of `tables`, while changes go on. It then restores what is
    /// missing or altered, and removes every Babel route that is not wanted, such as those of a
    /// predecessor that was killed.
    void begin_audit();
    void inspect(const KernelRoute& route);
    void end_audit();
    /// Does some of the repairs that are waiting; the rest follow from the event loop.
    void repair();
    [[nodiscard]] bool is_repairing() const {
        return !repairs_.empty() || (!auditing_ && !unwanted_.empty());
    }

    [[nodiscard]] std::uint64_t install_failures() const { return install_failures_; }

private:
    struct Place {
        std::uint32_t table = 0;
        std::uint32_t priority = 0;

        friend bool operator==(Place, Place) = default;
    };

    struct Standing {
        babel::RouteKey key;
        /// The place in the kernel holds our route and no other.
        bool owned = false;
        babel::Slot slot = babel::no_slot;
        Place place;
    };

    struct Batch;

    [[nodiscard]] Standing standing_of(const babel::RouteKey& key) const;
    void record(const Standing& standing);
    /// Null unless the route is where we have one.
    [[nodiscard]] const babel::Destination* wanted_at(const KernelRoute& route) const;
    void plan(const babel::RouteChange& change, Batch& batch);
    void carry_out(Batch& batch);
    void remove(std::span<const KernelRoute> routes);
    void retry();

    Netlink& netlink_;
    const babel::Router& router_;
    Placer place_;
    std::set<std::uint32_t> claimed_;
    std::set<std::uint32_t> occupied_;
    /// For IPv6 and IPv4.
    std::array<Place, 2> usual_{};
    babel::KeyTable<Standing> unusual_;
    bool left_ = false;

    /// These sets hold slots of the Router's table.
    babel::SlotSet verified_;
    babel::SlotSet contested_;
    babel::SlotSet repairs_;
    babel::SlotSet refused_;
    bool auditing_ = false;
    std::vector<KernelRoute> unwanted_;

    Timer repair_timer_;
    Timer retry_timer_;
    babel::Duration retry_delay_;
    std::uint64_t install_failures_ = 0;
    RateLimitedLog log_refusal_;
    RateLimitedLog log_conflict_;
};

}  // namespace babeld
