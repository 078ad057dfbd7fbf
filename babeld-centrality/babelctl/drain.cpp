#include "babelctl/drain.hpp"

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <nlohmann/json.hpp>
#include <thread>

#include "babelctl/client.hpp"

namespace babelctl {
namespace {

using Json = nlohmann::ordered_json;
using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

// Waits, in base Hello intervals. After the first, a neighbour that missed one IHU has had another.
// The second adds an update interval, by when even a stock router has sent its updates.
constexpr int least_wait = 3;
constexpr int patience = 7;
/// A smaller fall is the noise of weights that follow traffic.
constexpr double least_fall = 0.01;

Json status_while_drained(const babeld::LocalAddress& address) {
    Json status = Json::parse(ask(address, "status"));
    if (!status.value("drained", false)) {
        throw std::runtime_error("the router was undrained or restarted while we waited");
    }
    return status;
}

Seconds longest_base(const Json& status) {
    double longest = 0;
    for (const Json& interface : status.at("interfaces")) {
        if (interface.at("up").get<bool>()) {
            longest = std::max(longest, interface.at("base_interval").get<double>());
        }
    }
    return Seconds(longest);
}

std::string report(const Json& status, bool json) {
    const double load = status.at("load").get<double>();
    if (json) {
        Json document;
        for (const char* field : {"format", "router_id", "drained", "load"}) {
            document[field] = status.at(field);
        }
        document["outcome"] = load == 0 ? "no-load" : "stopped-falling";
        return document.dump(2) + '\n';
    }
    if (load == 0) {
        return "Drained: this router's load is 0.\n";
    }
    char number[32];
    std::snprintf(number, sizeof number, "%.7g", load);
    return std::string("The load has stopped falling at ") + number +
           ": some traffic finds no other way, and is lost if this router stops.\n";
}

}  // namespace

std::string await_drain(const babeld::LocalAddress& address, bool json) {
    const auto start = Clock::now();
    Json status = status_while_drained(address);
    const Seconds base = longest_base(status);
    double lowest = status.at("load").get<double>();
    for (auto last_fall = start;;) {
        const auto now = Clock::now();
        const double load = status.at("load").get<double>();
        if (load < lowest * (1 - least_fall)) {
            lowest = load;
            last_fall = now;
        }
        if (load == 0 ? now - start >= least_wait * base : now - last_fall >= patience * base) {
            return report(status, json);
        }
        std::this_thread::sleep_for(std::min(base / 4, Seconds(0.25)));
        status = status_while_drained(address);
    }
}

}  // namespace babelctl
