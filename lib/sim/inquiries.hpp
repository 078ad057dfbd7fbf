// What a simulated machine finds out for its router about silent neighbours.
#pragma once

#include <vector>

#include "babel/router.hpp"
#include "sim/settings.hpp"

namespace sim {

/// As in the daemon, findings wake nobody, and those from outside an inquiry are lost.
class Inquiries {
public:
    /// Does nothing to one that is open.
    void open(babel::InterfaceId interface, Node neighbour);

    /// The neighbour's answer or its traffic has arrived.
    void note_arrival(babel::InterfaceId interface, Node neighbour);
    /// An echo request waits in the machine's own queue until `departure`.
    void note_queued(babel::InterfaceId interface, Node neighbour, Time departure);

    /// Tells the router what has been found, and ends the inquiries that are over.
    void report(babel::Router& router, Time now);

private:
    struct Open {
        babel::InterfaceId interface {};
        Node neighbour = 0;
        bool arrived = false;
        Time queued_until{};
    };

    [[nodiscard]] Open* find(babel::InterfaceId interface, Node neighbour);

    std::vector<Open> open_;
};

}  // namespace sim
