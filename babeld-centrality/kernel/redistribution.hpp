// Has the Router announce the addresses and kernel routes that the filters allow, and whatever the
// operator has announced or withdrawn since the start.
#pragma once

#include <map>
#include <optional>
#include <set>

#include "babel/router.hpp"
#include "config/config.hpp"
#include "config/filter.hpp"
#include "kernel/devices.hpp"
#include "kernel/kernel_route.hpp"

namespace babeld {

class Redistribution {
public:
    static constexpr std::size_t max_overrides = 65536;
    /// The metrics that the operator has set; infinite for a withdrawal.
    using Overrides = std::map<babel::RouteKey, babel::Metric>;

    Redistribution(const config::Config& config, const Devices& devices, babel::Router& router)
        : config_(config), devices_(devices), router_(router) {}

    /// The kernel's tables from which a filter may take a route.
    [[nodiscard]] std::set<std::uint32_t> tables() const;

    /// Applies a route event at once where its effect is certain. True if it calls for an audit.
    [[nodiscard]] bool handle_event(const KernelRoute& route, bool deleted, babel::Time now);

    /// An audit is shown every route of `tables`, and looks at the devices' addresses again. A scan
    /// that was `interleaved` with changes may have gaps, so a prefix is withdrawn only if the next
    /// audit misses it too. `end_audit` returns false if that audit is needed.
    void begin_audit();
    /// Returns whether the filters allow the route, be it of use or not.
    bool inspect(const KernelRoute& route, babel::Time now);
    [[nodiscard]] bool end_audit(bool interleaved, babel::Time now);

    /// Without a metric, a prefix that the filters offer or offered follows them again, and any
    /// other gets 0. Both throw a config::Error if they refuse.
    void announce(const babel::RouteKey& key, std::optional<babel::Metric> metric, babel::Time now);
    /// Until `announce`, whatever the kernel's tables do meanwhile.
    void withdraw(const babel::RouteKey& key, babel::Time now);

    [[nodiscard]] const Overrides& overrides() const { return overrides_; }
    /// Takes over those of a predecessor.
    void restore(Overrides overrides, babel::Time now);

private:
    /// What the filters make of the kernel's routes and addresses for one prefix.
    struct Offer {
        babel::RouteKey key;
        babel::Metric metric = babel::Metric::infinity();
        /// The lowest metric seen in the present audit.
        babel::Metric seen = babel::Metric::infinity();
        /// It stands for more than one route or next hop, so a deletion need not end it.
        bool several : 1 = false;
        bool several_seen : 1 = false;
        bool missed : 1 = false;
        babel::Slot slot = babel::no_slot;
    };

    [[nodiscard]] bool is_imported(const KernelRoute& route) const;
    [[nodiscard]] std::optional<config::Announcement> offer_of(const KernelRoute& route) const;
    void record_offer(const config::Announcement& found, bool several, babel::Time now);
    void drop(Offer& offer, babel::Time now);
    void set_override(const babel::RouteKey& key, babel::Metric metric);
    void update_router(const babel::RouteKey& key, babel::Time now);

    const config::Config& config_;
    const Devices& devices_;
    babel::Router& router_;
    babel::KeyTable<Offer> offered_;
    Overrides overrides_;
};

}  // namespace babeld
