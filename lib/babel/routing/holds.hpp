// Lost prefixes whose retraction the neighbours have yet to acknowledge (RFC 8966, section 3.5.4).
#pragma once

#include "babel/routing/slot_set.hpp"
#include "babel/types.hpp"

namespace babel {

/// They are settled in rounds, one at a time. Each interface keeps the acknowledgments that it
/// awaits for the round.
struct Holds {
    SlotSet waiting;
    SlotSet in_round;
    /// When to begin a round, or to repeat it.
    Time due = never;
    /// A neighbour whose link is down acknowledges nothing, but may use us until it has noticed.
    Time no_release_before = Time::min();
    /// A neighbour that is restarting keeps its routes through us until then.
    Time no_expiry_before = Time::min();
};

}  // namespace babel
