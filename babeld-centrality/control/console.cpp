#include "control/console.hpp"

#include <algorithm>

#include "control/dump.hpp"
#include "control/history_json.hpp"
#include "control/status_json.hpp"

namespace babeld {
namespace {

using config::Error;
using config::Words;

constexpr std::string_view commands[] = {"announce", "withdraw", "cost",     "drain",
                                         "undrain",  "reload",   "configure"};

/// A verdict is one line, whatever the cause quotes.
Reply refusal(std::string cause) {
    for (auto end = cause.find('\n'); end != std::string::npos; end = cause.find('\n', end)) {
        cause.replace(end, 1, "; ");
    }
    return {"no " + cause + '\n'};
}

Words rest_of(Words& words) {
    std::vector<std::string> rest{words.text("a statement")};
    while (!words.done()) {
        rest.push_back(words.text({}));
    }
    return Words(std::move(rest));
}

struct LocalRoute {
    babel::RouteKey key;
    std::optional<babel::Metric> metric;
};

/// PREFIX [from PREFIX] [metric N]
LocalRoute read_local_route(Words& words, bool with_metric) {
    LocalRoute route{{words.prefix()}};
    while (!words.done()) {
        const auto keyword = words.keyword();
        if (keyword == "from") {
            const babel::Prefix source = words.prefix();
            if (source.is_ipv4() != route.key.destination.is_ipv4()) {
                words.reject("of the destination's family");
            }
            route.key.source = source.length() == 0 ? babel::Prefix() : source;
        } else if (keyword == "metric" && with_metric) {
            route.metric = babel::Metric::saturated(words.number(0, 0xFFFE));
        } else {
            words.reject_keyword("word");
        }
    }
    return route;
}

}  // namespace

Console::Console(EventLoop& loop, Parts parts) : loop_(loop), parts_(std::move(parts)) {}

std::string Console::greeting() const {
    return std::string("BABEL 1.0\nversion babeld-centrality-" PROJECT_VERSION "\nhost ") +
           host_name() + "\nmy-id " + babel::to_string(parts_.router.id()) + "\nok\n";
}

bool Console::admits_line(std::size_t length) {
    if (length <= parts_.config.max_line_length) {
        return true;
    }
    ++refused_lines_;
    log_long_line_("local socket: dropped a client whose line is too long; raise max-line-length");
    return false;
}

bool Console::admits_client(std::size_t others) {
    if (others < parts_.config.max_clients) {
        return true;
    }
    ++refused_clients_;
    log_too_many_clients_(
        "local socket: refused a client, since there are too many; raise max-clients");
    return false;
}

Reply Console::respond(std::string_view request, Access access, std::shared_ptr<Monitor>& monitor) {
    std::optional<Words> words;
    try {
        words = Words::split(request);
    } catch (const Error&) {
        return {"bad\n"};
    }
    if (words->done()) {
        return {"ok\n"};
    }
    try {
        if (auto reply = answer_query(*words, monitor)) {
            return std::move(*reply);
        }
        if (auto reply = run_command(*words, access)) {
            return std::move(*reply);
        }
        return {configure(*words, access)};
    } catch (const std::runtime_error& error) {
        return refusal(error.what());
    }
}

std::optional<Reply> Console::answer_query(Words words, std::shared_ptr<Monitor>& monitor) {
    const auto keyword = words.keyword();
    if (keyword == "routes" || keyword == "history") {
        const auto wanted = words.done() ? std::nullopt : std::optional(words.prefix());
        words.expect_end();
        if (keyword == "history") {
            return Reply{history_json(parts_.router.id(), parts_.history, wanted, parts_.now()) +
                         "\nok\n"};
        }
        return Reply{"ok\n", std::make_shared<RoutesJson>(view(), wanted, parts_.now)};
    }
    if (!words.done()) {
        return std::nullopt;
    }
    if (keyword == "status") {
        return Reply{status_text() + "\nok\n"};
    }
    if (keyword == "neighbours") {
        return Reply{neighbours_json(parts_.status(), parts_.history, parts_.now()) + "\nok\n"};
    }
    if (keyword == "load") {
        return Reply{load_json(parts_.status()) + "\nok\n"};
    }
    if (keyword == "dump") {
        return Reply{"ok\n", std::make_shared<Dump>(view())};
    }
    if (keyword == "monitor") {
        monitor = monitor ? monitor : std::make_shared<Monitor>(view(), monitors_);
        monitor->start_over();
        return Reply{"ok\n", monitor};
    }
    if (keyword == "unmonitor") {
        monitor.reset();
        return Reply{"ok\n"};
    }
    return std::nullopt;
}

std::optional<Reply> Console::run_command(Words words, Access access) {
    const auto keyword = words.keyword();
    if (std::ranges::count(commands, keyword) == 0) {
        return std::nullopt;
    }
    if (access == Access::read) {
        throw Error(parts_.config.control_socket.empty()
                        ? "the socket is read-only; start the daemon with -G instead of -g"
                        : "this connection is read-only; run as root, and use " +
                              parts_.config.control_socket);
    }
    if (keyword == "reload") {
        words.expect_end();
        return Reply{warnings_json(parts_.router.id(), parts_.reload()) + "\nok\n"};
    }
    if (keyword == "configure") {
        if (!amend(rest_of(words))) {
            throw Error("no 'interface' line has exactly this name");
        }
    } else if (keyword == "drain" || keyword == "undrain") {
        words.expect_end();
        parts_.router.set_drained(keyword == "drain", parts_.now());
        log(keyword == "drain" ? "draining: traffic takes other ways where there are any"
                               : "no longer draining");
    } else if (keyword == "cost") {
        set_cost(words);
    } else if (keyword == "announce") {
        const LocalRoute route = read_local_route(words, true);
        parts_.redistribution.announce(route.key, route.metric, parts_.now());
    } else {
        parts_.redistribution.withdraw(read_local_route(words, false).key, parts_.now());
    }
    parts_.changed();
    return Reply{"ok\n"};
}

/// ADDRESS[%INTERFACE] COST|auto
void Console::set_cost(Words& words) {
    constexpr std::string_view expected = "a neighbour such as fe80::1 or fe80::1%eth0";
    const std::string name = words.text(expected);
    const auto percent = name.find('%');
    const auto address = babel::parse_address(name.substr(0, percent));
    if (!address) {
        words.reject(expected);
    }
    std::optional<babel::Metric> cost;
    if (Words(words).choice("a number or auto") != "auto") {
        cost = babel::Metric::saturated(words.number(1, 0xFFFF));
    } else {
        words.choice({});
    }
    words.expect_end();

    const babel::RouterStatus state = parts_.router.status();
    std::vector<babel::InterfaceId> places;
    for (const auto& neighbour : state.neighbours) {
        if (neighbour.address == *address &&
            (percent == std::string::npos ||
             state.interface(neighbour.interface).name == name.substr(percent + 1))) {
            places.push_back(neighbour.interface);
        }
    }
    if (places.size() != 1) {
        throw Error(places.empty()
                        ? "there is no such neighbour"
                        : "several interfaces have such a neighbour; write ADDRESS%INTERFACE");
    }
    parts_.router.set_cost(places.front(), *address, cost, parts_.now());
}

/// babeld gives no cause with "bad", and scripts compare the whole line. So it goes to the log.
std::string Console::configure(const Words& statement, Access access) {
    if (access == Access::read) {
        return "bad\n";
    }
    try {
        if (Words words = statement; words.keyword() == "reopen-logfile") {
            words.expect_end();
            parts_.reopen_log();
            return "ok\n";
        }
        return amend(statement) ? "ok\n" : "no No such interface\n";
    } catch (const std::runtime_error& error) {
        log_refusal_(std::string("local socket: ") + error.what());
        return "bad\n";
    }
}

bool Console::amend(const Words& statement) {
    const auto interface_lines = parts_.config.interfaces.size();
    parts_.amend(statement);
    return Words(statement).keyword() != "flush" ||
           parts_.config.interfaces.size() != interface_lines;
}

std::string Console::status_text() const {
    return status_json(parts_.status(), {parts_.config.max_clients, refused_clients_},
                       {parts_.config.max_line_length, refused_lines_},
                       {loop_.longest_turn(), BackgroundLog::dropped_lines()}, parts_.history,
                       parts_.now());
}

void Console::log_state() {
    log(status_text());
    logged_routes_.emplace(view());
    log_timer_.fire_within({});
}

/// Other messages may come between the slices, so each is a line of its own.
void Console::log_routes() {
    if (BackgroundLog::is_congested()) {
        log_timer_.fire_within(std::chrono::milliseconds(50));
        return;
    }
    const auto routes = logged_routes_->next_slice();
    if (!routes.empty() || logged_routes_->done()) {
        log(routes_json(parts_.router.id(), routes, parts_.now()));
    }
    if (logged_routes_->done()) {
        logged_routes_.reset();
    } else {
        log_timer_.fire_within({});
    }
}

}  // namespace babeld
