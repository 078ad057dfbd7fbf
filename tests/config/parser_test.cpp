#include <doctest/doctest.h>

#include <algorithm>
#include <random>

#include "config/parsed.hpp"

using namespace std::chrono_literals;

TEST_CASE("an empty configuration has the defaults of babeld(8)") {
    const auto config = parsed("");
    CHECK(config.port == 6696);
    CHECK(babel::to_string(config.group) == "ff02::1:6");
    CHECK(config.state_file == "/var/lib/babel-state");
    CHECK(config.pid_file == "/var/run/babeld.pid");
    CHECK(config.export_table == 254);
    CHECK(config.centrality);
    CHECK_FALSE(config.local_socket.has_value());
}

TEST_CASE("global statements set their values") {
    const auto config = parsed(R"(
        router-id 00:11:22:33:44:55
        protocol-port 7000
        protocol-group ff02::99
        kernel-priority 0x10
        export-table 1000
        import-table 10
        import-table 11
        skip-kernel-setup yes
        link-detect false
        centrality false
        local-port 33123
        pid-file ""
        log-file "/var/log/my \"mesh\" #1.log"  # a comment
    )");
    CHECK(config.router_id == babel::RouterId{0x0211'22FF'FE33'4455});
    CHECK(config.port == 7000);
    CHECK(babel::to_string(config.group) == "ff02::99");
    CHECK(config.kernel_priority == 16);
    CHECK(config.export_table == 1000);
    CHECK(config.import_tables == std::vector<std::uint32_t>{10, 11});
    CHECK(config.skip_kernel_setup);
    CHECK_FALSE(config.link_detect);
    CHECK_FALSE(config.centrality);
    CHECK(config.local_socket.value().port == 33123);
    CHECK(config.pid_file.empty());
    CHECK(config.log_file == "/var/log/my \"mesh\" #1.log");
}

TEST_CASE("a file reads the same however an editor saved it") {
    for (const char* text : {
             "interface Eth0 hello-interval 0.5\ndebug 1",
             "\xEF\xBB\xBFinterface Eth0 hello-interval 0.5\r\n\r\ndebug 1\r\n",
             "interface Eth0 hello-interval .50\rdebug 1\r",
             "\tINTERFACE\xC2\xA0\"Eth0\"  Hello-Interval 0.5# fast\n \nDebug 1 \n",
         }) {
        CAPTURE(text);
        const auto config = parsed(text);
        REQUIRE(config.interfaces.size() == 1);
        CHECK(config.interfaces[0].name == "Eth0");
        CHECK(config.interfaces[0].options.hello_interval == 500ms);
        CHECK(config.debug == 1);
    }
}

TEST_CASE("an error gives the file, the line and the cause") {
    CHECK(error_of("# mesh\r\n\r\ninterface eth0 rxcost cheap\r\n") ==
          "mesh.conf:3: rxcost \"cheap\" is not a whole number from 1 to 65535");

    const std::pair<const char*, const char*> cases[] = {
        {"helo-policy link", "unknown statement \"helo-policy\""},
        {"hello-policy quick", "\"quick\" is not link, node or fixed"},
        {"fast-repair", "fast-repair needs true or false"},
        {"default centrality true", "unknown interface parameter \"centrality\""},
        {"default rxcost 65536", "\"65536\" is not"},
        {"default rxcost -1", "\"-1\" is not"},
        {"default hello-interval 0", "from 0.01 to 655.34"},
        {"default hello-interval 655.35", "from 0.01 to 655.34"},
        {"default hello-interval 4295", "from 0.01 to 655.34"},
        {"default hello-interval 0,5", "\"0,5\" is not"},
        {"default hello-interval nan", "\"nan\" is not"},
        {"detection-time-min .", "\".\" is not"},
        {"detection-time-max 0", "from 0.01 to 655.34"},
        {"detection-time-min 2\ndetection-time-max 1", ":2: detection-time-min is above"},
        {"interface a detection-time-max 1 detection-time-min 2", "detection-time-min is above"},
        {"hello-interval-min 2\nhello-interval-max 1", ":2: hello-interval-min is above"},
        {"interface", "needs an interface name"},
        {"interface \"a b\"", "is not an interface name"},
        {"router-id 00:00:00:00:00:00:00:00", "neither all 00"},
        {"protocol-group 2001:db8::1", "link-local multicast"},
        {"debug 1 debug 2", "unexpected \"debug\""},
        {"log-file \"open", "not closed"},
        {"redistribute ip 10.0.0.0/33", "is not a prefix"},
        {"in ip 10.0.0.0/8 src-ip ::/0", "mixes IPv4 and IPv6"},
        {"hello-interval 1", "put 'default' or 'interface NAME' before it"},
        {"default key k", "an earlier line defines"},
        {"key id k type blake2s128", "takes 1 to 32"},
        {"first-rule-priority 100", "remove the line"},
    };
    for (const auto& test : cases) {
        CAPTURE(error_of(test.first));
        CHECK(error_of(test.first).find(test.second) != std::string::npos);
    }
}

TEST_CASE("every bad line is reported, up to twenty") {
    CHECK(error_of("a\ndebug 1\nb") ==
          "mesh.conf:1: unknown statement \"a\"; see --help\n"
          "mesh.conf:3: unknown statement \"b\"; see --help");
    std::string many;
    for (int line = 0; line < 100; ++line) {
        many += "x\n";
    }
    CHECK(std::ranges::count(error_of(many), '\n') == 19);
}

TEST_CASE("what babeld accepts but can have no effect gets a warning with its line") {
    const std::pair<const char*, const char*> cases[] = {
        {"diversity true", "no diversity routing"},
        {"diversity-factor 64", "no diversity routing"},
        {"default channel 6", "no diversity routing"},
        {"default faraway true", "no diversity routing"},
        {"default wired true", "obsolete"},
        {"ubus-bindings true", "no ubus"},
        {"interface eth0:1", "no device can be called"},
        {"interface sixteen-letters-", "no device can be called"},
        {"redistribute ge 24 le 16", "no prefix can match"},
        {"redistribute ip 10.0.0.0/8 eq 64", "no prefix can match"},
        {"redistribute ip 10.0.0.0/8 le 4 deny", "no prefix can match"},
        {"out neigh fe80::1", "no route can match"},
        {"in table 5", "has no effect"},
        {"key id k type hmac-sha256", "protects nothing"},
    };
    for (const auto& test : cases) {
        CAPTURE(test.first);
        const auto warnings = parsed(std::string("debug 1\n") + test.first).warnings;
        REQUIRE(warnings.size() == 1);
        CHECK(warnings[0].starts_with("mesh.conf:2: "));
        CHECK(warnings[0].find(test.second) != std::string::npos);
    }
}

TEST_CASE("a table that babeld 1.12 takes for another gets a warning that names both") {
    const std::pair<const char*, const char*> cases[] = {
        {"export-table 300", "uses table 44;"},
        {"export-table 32766", "uses table 254;"},
        {"export-table 256", "uses table 254;"},
        {"install ip 10.0.0.0/8 table 1001", "uses table 233;"},
    };
    for (const auto& test : cases) {
        CAPTURE(test.first);
        const auto warnings = parsed(test.first).warnings;
        REQUIRE(warnings.size() == 1);
        CHECK(warnings[0].find(test.second) != std::string::npos);
    }
    // babeld reads from any table by its whole number.
    CHECK(parsed("export-table 255\ninstall table 255\nimport-table 1000").warnings.empty());
}

TEST_CASE("no error shows a key") {
    for (const char* text :
         {"key id k type hmac-sha256 value 5ec2e75ec2e75ec2e",
          "key id k type hmac-sha256 value 5ec2e7zz", "key id k type hmac-sha256 5ec2e7",
          "key id k type 5ec2e7", "key id k type hmac-sha256 value 00 5ec2e7",
          "key id k type hmac-sha256 value\n5ec2e75ec2e75ec2e7",
          "interface eth0 key 5ec2e75ec2e75ec2e7"}) {
        CAPTURE(text);
        CHECK_FALSE(error_of(text).empty());
        CHECK(error_of(text).find("5ec2e7") == std::string::npos);
    }
}

TEST_CASE("files that are no configuration are refused") {
    config::Config config;
    CHECK(error_of(std::string_view("\xFF\xFEi\0n\0", 6)).find("UTF-8") != std::string::npos);
    CHECK_THROWS_WITH(config::read_file("/dev/zero", config), doctest::Contains("at most 1 MiB"));
    CHECK_THROWS_WITH(config::read_file("/", config), doctest::Contains("Is a directory"));
    CHECK_THROWS_WITH(config::read_file("/dev/null/x", config), doctest::Contains("/dev/null/x"));
}

TEST_CASE("a damaged file is either read or refused with its place") {
    const std::string sound =
        "interface eth0 type wired hello-interval 1.5\nredistribute ip ::/0 le 64 metric 3\n"
        "log-file \"a\\\"b\"\nrouter-id 00:11:22:33:44:55\n";
    std::mt19937 random(1);
    for (int round = 0; round < 2000; ++round) {
        auto text = sound.substr(0, 1 + random() % sound.size());
        text[random() % text.size()] = static_cast<char>(random());
        const auto error = error_of(text);
        REQUIRE((error.empty() || error.starts_with("mesh.conf:")));
    }
}

TEST_CASE("centrality-measure is load unless it says betweenness") {
    CHECK(parsed("").measure == babel::Measure::load);
    CHECK(parsed("centrality-measure Betweenness").measure == babel::Measure::betweenness);
    CHECK(parsed("centrality-measure betweenness\ncentrality-measure load").measure ==
          babel::Measure::load);
    CHECK(error_of("centrality-measure degree").starts_with("mesh.conf:1: centrality-measure"));
}

TEST_CASE("load-weight takes a kind or a number") {
    using Weight = babel::LoadWeight;
    CHECK(parsed("").load_weight == Weight{Weight::Kind::fixed, 1});
    CHECK(parsed("load-weight 7\nload-weight Unit").load_weight == Weight{Weight::Kind::fixed, 1});
    CHECK(parsed("load-weight 2.5").load_weight == Weight{Weight::Kind::fixed, 2.5});
    CHECK(parsed("load-weight addresses").load_weight.kind == Weight::Kind::addresses);
    CHECK(parsed("load-weight traffic").load_weight.kind == Weight::Kind::traffic);
    for (const std::string bad : {"", "-1", "nan", "inf", "1e40", "2,5", "heavy", "\"\""}) {
        CHECK_MESSAGE(error_of("load-weight " + bad).starts_with("mesh.conf:1: load-weight"), bad);
    }
}
