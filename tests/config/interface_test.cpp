#include "config/interface.hpp"

#include <doctest/doctest.h>

#include "config/parsed.hpp"

using namespace std::chrono_literals;

namespace {

babel::InterfaceSettings first_of(const config::Config& config, bool is_radio = false) {
    return config::settings_for(config, config.interfaces.at(0).options, is_radio);
}

}  // namespace

TEST_CASE("the type decides cost, link quality and split horizon as in babeld") {
    struct Case {
        const char* line;
        bool is_radio;
        std::uint16_t rxcost;
        bool link_quality;
        bool split_horizon;
    };
    for (const Case& test : {
             Case{"interface a", false, 96, false, false},
             Case{"interface a type auto", true, 256, true, false},
             Case{"interface a type wired", true, 96, false, true},
             Case{"interface a type wireless", false, 256, true, false},
             Case{"interface a type tunnel", false, 96, false, false},
             Case{"interface a rxcost 7 link-quality no split-horizon yes", true, 7, false, true},
         }) {
        CAPTURE(test.line);
        const auto settings = first_of(parsed(test.line), test.is_radio);
        CHECK(settings.rxcost.value == test.rxcost);
        CHECK(settings.link_quality == test.link_quality);
        CHECK(settings.split_horizon == test.split_horizon);
    }
}

TEST_CASE("the flags apply where no line says otherwise") {
    auto config = parsed("interface a");
    config.wired_hello_interval = 1s;
    config.wireless_hello_interval = 2s;
    CHECK(first_of(config).hello_interval == 1s);
    config.all_wireless = true;
    CHECK(first_of(config).hello_interval == 2s);
    config.wired_split_horizon = false;
    config::read_text("default type wired", "", config);
    CHECK(first_of(config).hello_interval == 1s);
    CHECK_FALSE(first_of(config).split_horizon);
}

TEST_CASE("per-link timers and fast repair are on by default") {
    const auto settings = first_of(parsed("interface a"));
    CHECK(settings.hello_policy == timers::Policy::link);
    CHECK(settings.fast_repair);
    CHECK(settings.hello_interval == 4s);
}

TEST_CASE("our parameters may be global, default or an interface's own") {
    const std::string parameters[] = {"hello-policy node", "fast-repair false",
                                      "hello-interval-min 0.25", "hello-interval-max 9",
                                      "detection-time-min 0.125"};
    for (const char* start : {"", "default ", "interface a "}) {
        std::string text = "interface a\n";
        for (const auto& parameter : parameters) {
            text.append(start).append(parameter).append("\n");
        }
        const auto settings = first_of(parsed(text));
        CHECK(settings.hello_policy == timers::Policy::node);
        CHECK_FALSE(settings.fast_repair);
        CHECK(settings.hello_interval_min == 250ms);
        CHECK(settings.hello_interval_max == 9s);
        CHECK(settings.detection_time_min == 125ms);
    }
}

TEST_CASE("an interface's lines add up and beat defaults, wherever those stand") {
    const auto config = parsed(R"(
        interface a rxcost 10 hello-interval 3
        default rxcost 20 update-interval 30
        interface a hello-interval 5
    )");
    CHECK(config.interfaces.size() == 1);
    CHECK(first_of(config).rxcost.value == 10);
    CHECK(first_of(config).hello_interval == 5s);
    CHECK(first_of(config).update_interval == 30s);
}

TEST_CASE("the default update interval is one that the wire can announce") {
    CHECK(first_of(parsed("interface a hello-interval 600")).update_interval == 655340ms);
}
