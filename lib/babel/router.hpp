// A Babel speaker (RFC 8966) that does no I/O and reads no clock.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "babel/output.hpp"
#include "babel/settings.hpp"
#include "babel/status.hpp"

namespace babel {

/// A shell reports everything that has happened, calls `advance`, carries out the result and
/// sleeps until `next_deadline` or the next event. Time never goes backwards. A Router is a
/// value: a copy goes on exactly as the original would.
class Router {
public:
    Router(const RouterSettings& settings, Time now);

    /// The interface starts down.
    InterfaceId add_interface(std::string name, const InterfaceSettings& settings);
    /// Takes effect at once and keeps the neighbours.
    void configure_interface(InterfaceId id, const InterfaceSettings& settings, Time now);
    /// Also reports a new address or MTU on an interface that is up.
    void interface_up(InterfaceId id, const LinkState& link, Time now);
    /// Also for loss of carrier.
    void interface_down(InterfaceId id, Time now);

    /// Originates a route, or changes its metric.
    void announce(const RouteKey& key, Metric metric, Time now);
    void withdraw(const RouteKey& key, Time now);

    /// Takes a UDP payload that came from the Babel port. Any bytes are safe.
    void receive(InterfaceId id, const Address& source, std::span<const std::uint8_t> payload,
                 Time now);

    /// Runs the timers that are due and returns all that is to be done. Deliver every waiting
    /// datagram first. A call well after `next_deadline` tells the router that it was stalled.
    [[nodiscard]] Output advance(Time now);
    /// Valid after `advance`, until the next event.
    [[nodiscard]] Time next_deadline() const;

    /// Retracts everything and removes every route. The router is of no further use.
    [[nodiscard]] Output shut_down(Time now);

    [[nodiscard]] RouterId id() const;
    [[nodiscard]] Seqno seqno() const;
    [[nodiscard]] RouterStatus status() const;
    /// Local routes and every candidate, in the order of their keys.
    [[nodiscard]] std::vector<RouteStatus> routes() const;
};

}  // namespace babel
