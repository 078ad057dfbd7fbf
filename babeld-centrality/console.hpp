// The requests of the local socket: babeld's, and ours.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "babel/router.hpp"
#include "config/words.hpp"
#include "dump.hpp"
#include "interfaces.hpp"
#include "local_server.hpp"
#include "redistribution.hpp"

namespace babeld {

class Console : Pinned {
public:
    struct Parts {
        const config::Config& config;
        babel::Router& router;
        const Interfaces& interfaces;
        Redistribution& redistribution;
        /// Applies a statement of the configuration, or throws a config::Error.
        std::function<void(const config::Words&)> amend;
        Callback reopen_log;
        /// Is called when the router has been told something.
        Callback changed;
    };

    Console(EventLoop& loop, Parts parts);

    /// Opens the socket, if one is configured.
    void listen();
    /// The router's state may have changed.
    void update_monitors_soon();
    /// Writes the status and the routes to the log.
    void log_state() const;

private:
    [[nodiscard]] LocalServer::Reply respond(std::string_view request);
    /// Unset if the request is none of those that change nothing.
    [[nodiscard]] std::optional<LocalServer::Reply> answer(config::Words words);
    /// False if the request is none of our own that change something.
    bool obey(config::Words words);
    [[nodiscard]] std::string configure(const config::Words& statement);
    void set_cost(config::Words& words);

    [[nodiscard]] babel::RouterStatus status() const;
    [[nodiscard]] Dump dump() const;
    void update_monitors();

    EventLoop& loop_;
    Parts parts_;
    std::optional<LocalServer> server_;
    /// What the monitors have been told.
    Dump published_;
    babel::Duration last_update_cost_{};
    Timer update_timer_{loop_, [this] { update_monitors(); }};
    RateLimitedLog log_refusal_;
};

}  // namespace babeld
