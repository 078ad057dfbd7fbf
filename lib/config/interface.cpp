#include "config/interface.hpp"

#include <algorithm>
#include <iterator>

namespace config {
namespace {

using Options = InterfaceOptions;

constexpr babel::Duration shortest_interval = babel::Centiseconds(1);
constexpr babel::Metric wired_rxcost{96};
constexpr babel::Metric wireless_rxcost{256};

void read_type(Words& words, Options& options) {
    constexpr std::string_view expected = "auto, wired, wireless or tunnel";
    const auto word = words.choice(expected);
    if (word == "auto" || word == "default") {
        options.type.reset();
    } else if (word == "wired") {
        options.type = InterfaceType::wired;
    } else if (word == "wireless") {
        options.type = InterfaceType::wireless;
    } else if (word == "tunnel") {
        options.type = InterfaceType::tunnel;
    } else {
        words.reject(expected);
    }
}

void read_policy(Words& words, Options& options) {
    constexpr std::string_view expected = "link, node or fixed";
    options.hello_policy = timers::parse_policy(words.choice(expected));
    if (!options.hello_policy) {
        words.reject(expected);
    }
}

template <std::optional<babel::Duration> Options::*member>
void read_interval(Words& words, Options& options) {
    options.*member = words.seconds(shortest_interval);
}

constexpr Rule<Options> babeld_rules[] = {
    {"type", read_type},
    {"rxcost",
     [](Words& w, Options& o) { o.rxcost = babel::Metric::saturated(w.number(1, 0xFFFF)); }},
    {"link-quality", [](Words& w, Options& o) { o.link_quality = w.boolean_or_auto(); }},
    {"split-horizon", [](Words& w, Options& o) { o.split_horizon = w.boolean_or_auto(); }},
    {"hello-interval", read_interval<&Options::hello_interval>},
    {"update-interval", read_interval<&Options::update_interval>},
};

constexpr Rule<Options> tuning_rules[] = {
    {"hello-policy", read_policy},
    {"fast-repair", [](Words& w, Options& o) { o.fast_repair = w.boolean(); }},
    {"hello-interval-min", read_interval<&Options::hello_interval_min>},
    {"hello-interval-max", read_interval<&Options::hello_interval_max>},
    {"detection-time-min", [](Words& w, Options& o) { o.detection_time_min = w.seconds({}); }},
};

constexpr std::string_view unsupported[] = {"wired",     "channel",
                                            "faraway",   "enable-timestamps",
                                            "unicast",   "rfc6126-compatible",
                                            "rtt-decay", "rtt-min",
                                            "rtt-max",   "max-rtt-penalty",
                                            "v4-via-v6", "probe-mtu",
                                            "key",       "accept-bad-signatures"};

}  // namespace

void read_interface_options(Words& words, Options& options) {
    while (!words.done()) {
        const auto keyword = words.keyword();
        if (!apply_rule(babeld_rules, keyword, words, options) &&
            !read_tuning_option(keyword, words, options)) {
            words.reject_keyword("interface parameter", unsupported);
        }
    }
}

bool is_babeld_parameter(std::string_view keyword) {
    return std::any_of(std::begin(babeld_rules), std::end(babeld_rules),
                       [keyword](const Rule<Options>& rule) { return rule.keyword == keyword; });
}

bool read_tuning_option(std::string_view keyword, Words& words, Options& options) {
    if (!apply_rule(tuning_rules, keyword, words, options)) {
        return false;
    }
    if (options.hello_interval_min && options.hello_interval_max &&
        *options.hello_interval_min > *options.hello_interval_max) {
        throw Error("hello-interval-min is above hello-interval-max");
    }
    return true;
}

babel::InterfaceSettings settings_for(const Config& config, const Options& own, bool is_radio) {
    const auto given = [&](auto member) {
        return (own.*member).has_value() ? own.*member : config.defaults.*member;
    };
    const auto type = given(&Options::type);
    const bool wireless = type ? type == InterfaceType::wireless : config.all_wireless || is_radio;

    babel::InterfaceSettings settings;
    settings.rxcost = given(&Options::rxcost).value_or(wireless ? wireless_rxcost : wired_rxcost);
    settings.link_quality = given(&Options::link_quality).value_or(wireless);
    // Split horizon needs a transitive link (RFC 8966, 3.7.4). What merely looks wired may be a
    // bridge to a radio, so only the operator's word turns it on.
    settings.split_horizon =
        given(&Options::split_horizon)
            .value_or(type == InterfaceType::wired && config.wired_split_horizon);
    settings.hello_interval =
        given(&Options::hello_interval)
            .value_or(wireless ? config.wireless_hello_interval : config.wired_hello_interval);
    settings.update_interval = given(&Options::update_interval);
    if (!settings.update_interval && 4 * settings.hello_interval > longest_interval) {
        settings.update_interval = longest_interval;
    }
    settings.hello_policy = given(&Options::hello_policy).value_or(settings.hello_policy);
    settings.fast_repair = given(&Options::fast_repair).value_or(settings.fast_repair);
    settings.hello_interval_min = given(&Options::hello_interval_min);
    settings.hello_interval_max = given(&Options::hello_interval_max);
    settings.detection_time_min =
        given(&Options::detection_time_min).value_or(settings.detection_time_min);
    return settings;
}

}  // namespace config
