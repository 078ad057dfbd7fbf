#include "config/amendments.hpp"

#include <doctest/doctest.h>

#include "config/interface.hpp"
#include "config/parsed.hpp"

namespace {

struct Running {
    void say(std::string_view line) { amendments.apply(config::Words::split(line), state); }

    [[nodiscard]] config::Config reloaded(std::string_view text) const {
        config::Config fresh = parsed(text);
        amendments.carry_over(state, fresh);
        return fresh;
    }

    config::Config state;
    config::Amendments amendments;
};

int rxcost(const config::Config& state, std::string_view name) {
    return config::is_configured(state, name)
               ? config::settings_for(state, name, false).rxcost.value
               : -1;
}

}  // namespace

TEST_CASE("a default line on the socket bears only on later interfaces") {
    Running running{parsed("interface a")};
    running.say("default rxcost 7");
    running.say("interface b");
    running.say("interface c rxcost 8");
    CHECK(rxcost(running.state, "a") == 96);
    CHECK(rxcost(running.state, "b") == 7);
    CHECK(rxcost(running.state, "c") == 8);
}

TEST_CASE("a refused statement changes nothing") {
    Running running{parsed("interface a")};
    for (const char* line : {"interface b rxcost x", "interface a rxcost 5 key absent", "in deny",
                             "export-table 9", "interface"}) {
        CHECK_THROWS_AS(running.say(line), config::Error);
    }
    CHECK(running.state.interfaces.size() == 1);
    CHECK(rxcost(running.state, "a") == 96);
}

TEST_CASE("interfaces and keys from the socket outlast a reload, until they are flushed") {
    Running running{parsed("interface a")};
    running.say("key id k type blake2s128 value 01");
    running.say("interface b rxcost 5 key k");
    running.say("interface c");
    running.say("flush interface c");
    const auto fresh = running.reloaded("interface d");
    CHECK(rxcost(fresh, "a") == -1);
    CHECK(rxcost(fresh, "b") == 5);
    CHECK(rxcost(fresh, "c") == -1);
    CHECK(config::settings_for(fresh, "b", false).keys.size() == 1);
    CHECK(rxcost(running.reloaded("interface b rxcost 6"), "b") == 6);
}

TEST_CASE("a reload cannot take the key from an interface that the socket added") {
    Running running{parsed("key id k type blake2s128 value 01")};
    running.say("interface b key k");
    CHECK_THROWS_WITH(static_cast<void>(running.reloaded("")), doctest::Contains("interface b"));
}

TEST_CASE("what only a restart can change stays, with a warning") {
    auto fresh = parsed("protocol-port 7000\nexport-table 9");
    config::keep_fixed_values(parsed(""), fresh);
    CHECK(fresh.port == 6696);
    CHECK(fresh.export_table == 9);
    CHECK(fresh.warnings ==
          std::vector<std::string>{"protocol-port stays as it is until a restart"});
}
