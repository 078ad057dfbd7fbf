// Finds out for the Router whether its silent neighbours still forward.
#pragma once

#include <map>
#include <set>

#include "babel/router.hpp"
#include "log.hpp"
#include "network/kernel_probe.hpp"
#include "network/traffic_watch.hpp"

namespace babeld {

/// Sockets exist only for neighbours that are being probed. They wake nobody: the Router runs for
/// each probe anyway, and they are read just before.
class Inquiries {
public:
    Inquiries(Netlink& netlink, babel::Router& router) : netlink_(netlink), router_(router) {}

    void ask(const babel::Inquiry& inquiry, unsigned device);
    /// Tells the router what has been found, and ends the inquiries that are over.
    void report(babel::Time now);
    void handle(const babel::NeighbourEvent& event);

private:
    using Key = std::pair<babel::InterfaceId, babel::Address>;

    struct Open {
        std::optional<TrafficWatch> traffic;
        std::optional<KernelProbe> kernel;
        unsigned questions = 0;
    };

    void log_failure();

    Netlink& netlink_;
    babel::Router& router_;
    std::map<Key, Open> open_;
    /// Neighbours whose last answer was to a solicitation. They are asked that first.
    std::set<Key> solicited_;
    RateLimitedLog log_failure_;
};

}  // namespace babeld
