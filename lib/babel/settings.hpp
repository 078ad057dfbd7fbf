// What a shell tells a Router about itself and its interfaces.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "babel/address.hpp"
#include "babel/types.hpp"
#include "timers/policy.hpp"

namespace babel {

/// What a router is taken to send to each other router.
struct LoadWeight {
    enum class Kind : std::uint8_t {
        /// `number`; a stock router counts as 1.
        fixed,
        /// The addresses in the prefixes that it announces, default routes aside.
        addresses,
        /// What `Router::report_traffic` says, smoothed; a stock router counts as much as we do.
        traffic,
    };

    Kind kind = Kind::fixed;
    Load number = 1;

    friend bool operator==(const LoadWeight&, const LoadWeight&) = default;
};

struct RouterSettings {
    RouterId id{};
    /// After a restart, the successor of the last one used.
    Seqno seqno;
    /// Seeds all jitter: equal seeds and inputs give equal outputs.
    std::uint64_t seed = 0;
    /// Whether to take part in computing load. Without it every interface keeps its base interval.
    bool centrality = true;
    LoadWeight weight;
};

struct InterfaceSettings {
    /// The cost of receiving over a lossless link.
    Metric rxcost{96};
    /// ETX if set, else 2-out-of-3 (RFC 8966, appendix A.2).
    bool link_quality = false;
    bool split_horizon = true;
    /// The base interval. IHUs and updates follow it, not the tuned one.
    Duration hello_interval = std::chrono::seconds(4);
    /// Four base intervals if unset.
    std::optional<Duration> update_interval;

    timers::Policy hello_policy = timers::Policy::link;
    /// A tenth of the base if unset. Never above the base.
    std::optional<Duration> hello_interval_min;
    /// Four times the base if unset. Never below the base.
    std::optional<Duration> hello_interval_max;

    bool fast_repair = true;
    /// Probes go on for at least this long before they take a link down.
    Duration detection_time_min{};

    friend bool operator==(const InterfaceSettings&, const InterfaceSettings&) = default;
};

/// What the kernel knows of an interface that can carry Babel.
struct LinkState {
    Address link_local;
    /// The next hop of our IPv4 routes, which are not announced here without one.
    std::optional<Address> ipv4;
    std::size_t mtu = 1500;

    friend bool operator==(const LinkState&, const LinkState&) = default;
};

}  // namespace babel
