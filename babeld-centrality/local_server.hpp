// The local socket, in babeld's framing: a greeting, then one reply for each line, ending in "ok",
// "no" or "bad". No client can make the daemon wait, or hold more than one reply and a bounded
// backlog of news for it.
#pragma once

#include <functional>
#include <list>
#include <optional>
#include <string>
#include <string_view>

#include "config/config.hpp"
#include "descriptor.hpp"
#include "event_loop.hpp"

namespace babeld {

class LocalServer : Pinned {
public:
    struct Reply {
        /// With its last line.
        std::string text;
        /// If set, whether the client gets news from now on.
        std::optional<bool> monitor;
    };
    using Responder = std::function<Reply(std::string_view request)>;

    LocalServer(EventLoop& loop, const config::LocalSocket& where, std::string greeting,
                Responder respond);
    ~LocalServer();

    [[nodiscard]] bool has_monitors() const;
    /// To every client that monitors. One that has fallen too far behind is dropped.
    void publish(std::string_view news);

private:
    class Client;

    void accept_client();
    void tidy();

    EventLoop& loop_;
    std::string path_;
    std::string greeting_;
    Responder respond_;
    Descriptor listener_;
    IoWatcher watcher_;
    /// A client cannot be destroyed from within its own callback.
    Timer tidy_timer_;
    std::list<Client> clients_;
};

}  // namespace babeld
