#include "babelctl/monitor.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <stdexcept>
#include <string_view>

#include "babelctl/clock.hpp"
#include "primitives/number.hpp"

namespace babelctl {
namespace {

using Json = nlohmann::ordered_json;

std::string take_word(std::string_view& rest) {
    const std::string_view word = rest.substr(0, rest.find(' '));
    rest.remove_prefix(std::min(word.size() + 1, rest.size()));
    return std::string(word);
}

int integer(const std::string& name, std::string_view value, int base) {
    if (const auto number = primitives::take_number<int>(value, base)) {
        return *number;
    }
    throw std::runtime_error("the daemon's " + name + " is not a number");
}

Json typed(const std::string& name, const std::string& value) {
    if (name == "up" || name == "installed") {
        return value == "true" || value == "yes";
    }
    if (name.ends_with("reach")) {
        return integer(name, value, 16);
    }
    if (name == "rtt") {
        return std::stod(value) / 1000;
    }
    return name.ends_with("cost") || name.ends_with("metric") ? Json(integer(name, value, 10))
                                                              : Json(value);
}

}  // namespace

std::string event_as_json(const std::string& line) {
    std::string_view rest = line;
    Json event;
    for (const char* field : {"event", "kind", "handle"}) {
        event[field] = take_word(rest);
    }
    while (!rest.empty()) {
        const std::string name = take_word(rest);
        event[name] = typed(name, take_word(rest));
    }
    event["time"] = unix_time();
    return event.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace babelctl
