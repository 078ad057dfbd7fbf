// Confirms a failure by probes, and wakes the failed router's other neighbours.
// See "Fast repair" in docs/reference/protocol.md.
#pragma once

#include <map>

#include "babel/send/transmitter.hpp"

namespace babel {

/// Drives each neighbour's `FailureDetector` and sends what it asks for. Where a call returns true,
/// the detector's verdict has changed, and the caller must update the link.
class Prober {
public:
    /// `capabilities` are ours, for the containers that carry Wakes.
    explicit Prober(std::uint8_t capabilities) : capabilities_(capabilities) {}

    [[nodiscard]] bool poll(Neighbour& neighbour, Links& links, Transmitter& transmitter,
                            const Context& context);
    /// Any valid packet is a sign of life.
    [[nodiscard]] static bool hear(Interface& interface, Neighbour& from, const Context& context);
    /// After a Hello: sends a probe if the link's round trip should be measured again.
    static void time_round_trip(Interface& interface, const Neighbour& neighbour,
                                Transmitter& transmitter, Time now);
    void receive(const Neighbour& from, const wire::Wake& wake, Links& links,
                 Transmitter& transmitter, const Context& context);

    [[nodiscard]] static Time deadline(const Links& links);

private:
    void pass_on(const wire::Wake& wake, const Neighbour& except, Links& links,
                 Transmitter& transmitter, const Context& context);
    void send_wake(Interface& interface, const wire::Wake& wake, Transmitter& transmitter,
                   Time now) const;

    std::uint8_t capabilities_;
    /// Suspects that we have passed on, and until when we do not again.
    std::map<RouterId, Time> recent_wakes_;
};

}  // namespace babel
