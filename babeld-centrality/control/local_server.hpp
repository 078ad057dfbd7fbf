// The local socket. No client can make the daemon wait, or hold more than one slice of text for it.
// However many there are, a turn of the event loop makes one slice.
#pragma once

#include <list>
#include <string>

#include "config/config.hpp"
#include "control/conversation.hpp"
#include "descriptor.hpp"
#include "event_loop.hpp"

namespace babeld {

class LocalServer : Pinned {
public:
    LocalServer(EventLoop& loop, const config::LocalSocket& where, Responder& responder);
    ~LocalServer();

    /// The Router may have changed.
    void update_monitors_soon();

private:
    class Client;

    void accept_client();
    void drop_closed_clients();
    void note_change();
    void take_turn();

    EventLoop& loop_;
    std::string path_;
    Responder& responder_;
    Descriptor listener_;
    IoWatcher watcher_;
    Timer listen_timer_{loop_, [this] { watcher_.wait_for(EV_READ); }};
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
