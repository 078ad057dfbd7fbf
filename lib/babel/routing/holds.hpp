// Lost prefixes, and when they may fall through to shorter ones (RFC 8966, section 3.5.4).
#pragma once

#include <map>

#include "babel/send/transmitter.hpp"

namespace babel {

/// A lost prefix is held as unreachable until every usable neighbour has acknowledged its
/// retraction, or until the route has expired everywhere. Neighbours are asked in rounds, one at a
/// time. This is the only writer of `Destination::hold_until`.
class Holds {
public:
    void begin(Destination& destination, Rib& rib, const Links& links, const Context& context);
    void end(Destination& destination);

    /// A neighbour whose link is down acknowledges nothing, but may use us until `time`.
    void release_none_before(Time time) { no_release_before_ = std::max(no_release_before_, time); }
    /// A neighbour that is restarting keeps its routes through us until `time`.
    void expire_none_before(Time time) { no_expiry_before_ = std::max(no_expiry_before_, time); }
    void acknowledge(NeighbourRef from, std::uint16_t opaque);
    void forget(InterfaceId id) { awaited_.erase(id); }

    /// Ends the round if all have answered. Returns the prefixes that are no longer held.
    [[nodiscard]] std::vector<Destination*> release(Rib& rib, const Links& links,
                                                    const Context& context);
    /// Begins a round, or repeats it where it is unanswered, if that is due.
    void ask(Rib& rib, Links& links, Transmitter& transmitter, const Context& context);
    [[nodiscard]] Time deadline() const { return due_; }

private:
    void retract(Interface& interface, Rib& rib, Transmitter& transmitter, const Context& context);

    SlotSet waiting_;
    SlotSet in_round_;
    std::map<InterfaceId, Awaited> awaited_;
    Time round_began_;
    Time due_ = never;
    Time no_release_before_ = Time::min();
    Time no_expiry_before_ = Time::min();
};

}  // namespace babel
