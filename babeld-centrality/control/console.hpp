// The requests of the local socket: babeld's, and ours.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "babel/router.hpp"
#include "config/words.hpp"
#include "control/conversation.hpp"
#include "control/history.hpp"
#include "control/local_server.hpp"
#include "kernel/redistribution.hpp"
#include "log.hpp"

namespace babeld {

class Console final : public Responder, Pinned {
public:
    struct Parts {
        const config::Config& config;
        babel::Router& router;
        /// The router's status, with the daemon's own counters added.
        std::function<babel::RouterStatus()> status;
        const History& history;
        Redistribution& redistribution;
        /// Applies a statement of the configuration, or throws a config::Error.
        std::function<void(const config::Words&)> amend;
        /// Returns the warnings, or throws with nothing changed.
        std::function<std::vector<std::string>()> reload;
        Callback reopen_log;
        /// Called after a request has changed the router's state.
        Callback changed;
        std::function<babel::Time()> now = monotonic_now;
        /// About how many routes a turn of the event loop lists.
        std::size_t slice_size = 1000;
    };

    Console(EventLoop& loop, Parts parts);

    /// Opens the sockets that are configured.
    void listen() { server_.listen(parts_.config); }
    /// The router's state may have changed.
    void update_monitors_soon() { server_.update_monitors_soon(); }
    /// Writes the status to the log, and then the routes, a document for each slice.
    void log_state();

    [[nodiscard]] std::string greeting() const override;
    [[nodiscard]] Reply respond(std::string_view request, Access access,
                                std::shared_ptr<Monitor>& monitor) override;
    [[nodiscard]] bool admits_line(std::size_t length) override;
    [[nodiscard]] bool admits_client(std::size_t others) override;

private:
    /// Handles a read-only request. Unset if it is not one.
    [[nodiscard]] std::optional<Reply> answer_query(config::Words words,
                                                    std::shared_ptr<Monitor>& monitor);
    /// Handles a request that changes state and that babeld lacks. Unset if it is not one.
    std::optional<Reply> run_command(config::Words words, Access access);
    [[nodiscard]] std::string configure(const config::Words& statement, Access access);
    /// False for a `flush` that found nothing.
    [[nodiscard]] bool amend(const config::Words& statement);
    void set_cost(config::Words& words);
    [[nodiscard]] TableView view() const { return {parts_.router, parts_.slice_size}; }
    [[nodiscard]] std::string status_text() const;
    void log_routes();

    EventLoop& loop_;
    Parts parts_;
    Monitor::Group monitors_;
    LocalServer server_{loop_, *this};
    std::optional<RouteWalk> logged_routes_;
    Timer log_timer_{loop_, [this] { log_routes(); }};
    std::uint64_t refused_lines_ = 0;
    std::uint64_t refused_clients_ = 0;
    RateLimitedLog log_long_line_;
    RateLimitedLog log_too_many_clients_;
    RateLimitedLog log_refusal_;
};

}  // namespace babeld
