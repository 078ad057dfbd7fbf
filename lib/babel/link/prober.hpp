// Probes silent neighbours, wakes their other neighbours, and finds the half of a link that works.
// See "Fast repair" in docs/reference/protocol.md.
#pragma once

#include <map>

#include "babel/send/transmitter.hpp"

namespace babel {

/// Drives each neighbour's `FailureDetector` and sends what it asks for. Where a call returns true,
/// the detector's verdict has changed, and the caller must update the link.
class Prober {
public:
    /// `capabilities` are ours, for the containers that it sends.
    explicit Prober(std::uint8_t capabilities) : capabilities_(capabilities) {}
    void set_capabilities(std::uint8_t capabilities) { capabilities_ = capabilities; }

    [[nodiscard]] bool poll(Neighbour& neighbour, Links& links, Transmitter& transmitter,
                            const Context& context);
    /// For any valid packet, and for what an `Inquiry` finds.
    [[nodiscard]] static bool note_sign_of_life(Interface& interface, Neighbour& from,
                                                const Context& context);
    /// After a Hello: sends a probe if it is time to test the link.
    static void test(Interface& interface, Neighbour& neighbour, Transmitter& transmitter,
                     const Context& context);
    /// After a packet, and before `note_sign_of_life`: acts if the neighbour's multicast is lost.
    void check_multicast(Interface& interface, Neighbour& from, Transmitter& transmitter,
                         const Context& context) const;
    /// Sends the neighbour a copy of our multicast, from now on and for a while.
    static void serve_by_unicast(Interface& interface, Neighbour& neighbour, Time now);
    void receive(Neighbour& from, const wire::Wake& wake, Links& links, Transmitter& transmitter,
                 const Context& context);

    [[nodiscard]] static Time deadline(const Interface& interface);

private:
    [[nodiscard]] bool is_news(RouterId suspect, Neighbour& cause, const Context& context);
    void pass_on(const wire::Wake& wake, const Neighbour& except, Links& links,
                 Transmitter& transmitter, const Context& context) const;
    void send_item(Interface& interface, const wire::Item& item, Transmitter& transmitter,
                   Time now) const;

    std::uint8_t capabilities_;
    /// Suspects that we have passed on, and until when we do not again.
    std::map<RouterId, Time> recent_wakes_;
};

}  // namespace babel
