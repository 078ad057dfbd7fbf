#include "console.hpp"

#include <algorithm>
#include <climits>

#include "status_json.hpp"

namespace babeld {
namespace {

using config::Error;
using config::Words;
using Reply = LocalServer::Reply;

constexpr babel::Duration monitor_period = std::chrono::milliseconds(50);

std::string greeting(babel::RouterId id) {
    char host[HOST_NAME_MAX + 1] = {};
    gethostname(host, HOST_NAME_MAX);
    return std::string("BABEL 1.0\nversion babeld-centrality-" PROJECT_VERSION "\nhost ") + host +
           "\nmy-id " + babel::to_string(id) + "\nok\n";
}

Reply refusal(const std::string& cause) {
    return {"no " + cause + '\n'};
}

/// Keeps the routes of the longest destination that holds `wanted`.
void narrow(std::vector<babel::RouteStatus>& routes, const babel::Prefix& wanted) {
    std::optional<babel::Prefix> longest;
    for (const auto& route : routes) {
        // A prefix sorts before those that it holds.
        if (route.key.destination.contains(wanted)) {
            longest = route.key.destination;
        }
    }
    std::erase_if(routes, [&](const auto& route) { return route.key.destination != longest; });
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

void Console::listen() {
    if (const auto& where = parts_.config.local_socket) {
        server_.emplace(loop_, *where, greeting(parts_.router.id()),
                        [this](std::string_view request) { return respond(request); });
    }
}

Reply Console::respond(std::string_view request) {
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
        if (auto reply = answer(*words)) {
            return std::move(*reply);
        }
        return {obey(*words) ? "ok\n" : configure(*words)};
    } catch (const Error& error) {
        return refusal(error.what());
    }
}

std::optional<Reply> Console::answer(Words words) {
    const auto keyword = words.keyword();
    if (keyword == "routes") {
        auto routes = parts_.router.routes();
        if (!words.done()) {
            narrow(routes, words.prefix());
        }
        words.expect_end();
        return Reply{routes_json(status(), routes) + "\nok\n"};
    }
    if (!words.done()) {
        return std::nullopt;
    }
    if (keyword == "status" || keyword == "neighbours" || keyword == "load") {
        const auto json = keyword == "status" ? status_json
                          : keyword == "load" ? load_json
                                              : neighbours_json;
        return Reply{json(status()) + "\nok\n"};
    }
    if (keyword == "dump") {
        return Reply{differences({}, dump()) + "ok\n"};
    }
    if (keyword == "monitor") {
        // All monitors then start from the same state.
        update_monitors();
        published_ = dump();
        return Reply{differences({}, published_) + "ok\n", true};
    }
    return keyword == "unmonitor" ? std::optional(Reply{"ok\n", false}) : std::nullopt;
}

bool Console::obey(Words words) {
    const auto keyword = words.keyword();
    if (keyword != "announce" && keyword != "withdraw" && keyword != "cost") {
        return false;
    }
    if (!parts_.config.local_socket.value_or(config::LocalSocket{}).writable) {
        throw Error("the socket is read-only; start the daemon with -G instead of -g");
    }
    if (keyword == "cost") {
        set_cost(words);
    } else if (keyword == "announce") {
        const LocalRoute route = read_local_route(words, true);
        parts_.redistribution.announce(route.key, route.metric, monotonic_now());
    } else {
        parts_.redistribution.withdraw(read_local_route(words, false).key, monotonic_now());
    }
    parts_.changed();
    return true;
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

    const babel::RouterStatus state = status();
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
    parts_.router.set_cost(places.front(), *address, cost, monotonic_now());
}

/// babeld gives no cause with "bad", and scripts compare the whole line. So it goes to the log.
std::string Console::configure(const Words& statement) {
    if (!parts_.config.local_socket.value_or(config::LocalSocket{}).writable) {
        return "bad\n";
    }
    try {
        Words words = statement;
        const auto keyword = words.keyword();
        const auto interface_lines = parts_.config.interfaces.size();
        if (keyword == "reopen-logfile") {
            words.expect_end();
            parts_.reopen_log();
        } else {
            parts_.amend(statement);
        }
        const bool in_vain =
            keyword == "flush" && parts_.config.interfaces.size() == interface_lines;
        return in_vain ? "no No such interface\n" : "ok\n";
    } catch (const std::runtime_error& error) {
        log_refusal_(std::string("local socket: ") + error.what());
        return "bad\n";
    }
}

babel::RouterStatus Console::status() const {
    auto result = parts_.router.status();
    parts_.interfaces.add_counters(result);
    return result;
}

Dump Console::dump() const {
    return make_dump(parts_.router.status(), parts_.router.routes());
}

void Console::update_monitors_soon() {
    if (server_ && server_->has_monitors()) {
        // However large the table, monitors take at most a fifth of our time.
        update_timer_.fire_within(std::max(monitor_period, 4 * last_update_cost_));
    } else {
        Dump().swap(published_);
    }
}

void Console::update_monitors() {
    if (server_ && server_->has_monitors()) {
        const auto start = monotonic_now();
        const Dump before = std::exchange(published_, dump());
        server_->publish(differences(before, published_));
        last_update_cost_ = monotonic_now() - start;
    }
}

void Console::log_state() const {
    const babel::RouterStatus state = status();
    log(status_json(state));
    log(routes_json(state, parts_.router.routes()));
}

}  // namespace babeld
