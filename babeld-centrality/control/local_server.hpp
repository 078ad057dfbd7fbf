// The local sockets. No client can make the daemon wait, or hold more than one slice of text for
// it. However many there are, a turn of the event loop makes one slice.
#pragma once

#include <list>

#include "config/config.hpp"
#include "control/conversation.hpp"
#include "descriptor.hpp"
#include "event_loop.hpp"

namespace babeld {

class LocalServer : Pinned {
public:
    LocalServer(EventLoop& loop, Responder& responder);
    ~LocalServer();

    /// Opens the sockets that are configured.
    void listen(const config::Config& config);
    /// The Router may have changed.
    void update_monitors_soon();

private:
    class Client;
    class Listener;

    void admit(Descriptor socket, Access access);
    void drop_closed_clients();
    void note_change();
    void take_turn();

    EventLoop& loop_;
    Responder& responder_;
    std::list<Listener> listeners_;
    Timer change_timer_{loop_, [this] { note_change(); }};
    Timer turn_timer_{loop_, [this] { take_turn(); }};
    Timer release_timer_;
    /// As of the last turn.
    std::ptrdiff_t monitors_ = 0;
    babel::Time next_events_at_{};
    /// The one that has waited longest comes first.
    std::list<Client> clients_;
};

}  // namespace babeld
