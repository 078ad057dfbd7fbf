// A cold start and a final stop. See "Choices within RFC 8966" in docs/protocol.md.
#include "babel/router.hpp"

namespace babel {
namespace {

constexpr int max_greetings = 5;

}  // namespace

void Router::retract_earlier_life(Interface& interface, const Recipient& to, Time now) {
    Parcel& parcel = interface.outbox.parcel_for(to, now);
    parcel.once.emplace_back(
        wire::RetractAll{settings_.id, announced(interface.schedule.update_interval())});
    parcel.once.emplace_back(wire::AckRequest{greeting_opaque_, prompt_answer});
}

void Router::greet(Interface& interface, Time now) {
    retract_earlier_life(interface, {}, now);
    for (const Neighbour& neighbour : interface.neighbours) {
        // Where multicast is dead, our answers to its probes keep our old routes in use.
        if (!neighbour.knows_we_started) {
            retract_earlier_life(interface, neighbour.address, now);
        }
    }
    interface.schedule.add_hello(now);
    const bool again = ++interface.greetings_sent < max_greetings && starting_;
    interface.next_greeting = again ? now + interface.base() / 4 : never;
}

void Router::finish_starting(Time now) {
    // A second copy is for the neighbours on a segment that we have not heard yet.
    const auto is_informed = [](const Interface& interface) {
        return interface.greetings_sent >= 2 && !interface.neighbours.empty() &&
               interface.count_neighbours([](const Neighbour& n) { return !n.knows_we_started; }) ==
                   0;
    };
    if (now < starting_until_ &&
        (interfaces_.empty() ||
         !std::all_of(interfaces_.begin(), interfaces_.end(), is_informed))) {
        return;
    }
    for (Interface& interface : interfaces_) {
        if (interface.greetings_sent > 0) {
            interface.next_greeting = never;
        }
        for (Neighbour& neighbour : interface.neighbours) {
            if (!neighbour.knows_we_started) {
                neighbour.held_until = earlier_life_ends_;
                update_link(neighbour, now);
            }
        }
    }
    starting_ = false;
    starting_until_ = never;
    check_seqno_soon(now);
    for (Destination& destination : table_) {
        reconsider(destination, now);
    }
}

void Router::say_farewell(Interface& interface, Time now) {
    // The IHU spares the neighbours from finding out by probes. Nobody is left to resend.
    Parcel farewell;
    farewell.once = {
        wire::RetractAll{settings_.id, announced(interface.schedule.update_interval())},
        wire::Ihu{{}, Metric::infinity(), announced(interface.schedule.ihu_interval())}};
    for (int copy = 0; copy < (interface.settings.link_quality ? 3 : 2); ++copy) {
        send_to_all(interface, farewell, now);
    }
}

Output Router::shut_down(Time now) {
    for (Destination& destination : table_) {
        const RouteKey& key = destination.key;
        if (installed(destination).kind != Forwarding::Kind::none) {
            output_.routes.push_back({key, installed(destination), {}});
        }
    }
    table_ = RouteTable();
    for (Interface& interface : interfaces_) {
        if (std::exchange(interface.up, false)) {
            say_farewell(interface, now);
        }
    }
    return std::exchange(output_, {});
}

}  // namespace babel
