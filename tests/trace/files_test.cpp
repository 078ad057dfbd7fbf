#include <doctest/doctest.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "graph/files.hpp"
#include "random_trace.hpp"
#include "trace/dump.hpp"
#include "trace/run.hpp"

namespace {

using namespace trace;
using doctest::Contains;
using graph::InputError;

struct Scratch {
    std::filesystem::path folder =
        std::filesystem::temp_directory_path() / ("trace-test-" + std::to_string(getpid()));

    ~Scratch() {
        std::error_code ignored;
        std::filesystem::remove_all(folder, ignored);
    }
};

std::string header() {
    return to_json_lines({.network = make_network("triangle", graph::ring(3))});
}

TEST_CASE("a trace reads back as it was written") {
    Trace trace = random_trace(1);
    trace.network.nodes[0] = "a \"name\"\n";
    trace.events.push_back(Event::fail(99.000001, {Failure::Kind::node, 3}, Mode::carrier));
    CHECK(parse_trace(to_json_lines(trace), "t") == trace);
}

TEST_CASE("a trace that is cut off anywhere opens up to its last whole line") {
    const Trace trace = random_trace(2);
    const std::string text = to_json_lines(trace);
    for (std::size_t size = text.size() - 150; size < text.size(); ++size) {
        const std::string start = text.substr(0, size);
        const auto whole = std::ranges::count(text.substr(0, size + 1), '\n') - 1;
        CHECK(parse_trace(start, "t").events ==
              std::vector(trace.events.begin(), trace.events.begin() + whole));
    }
}

TEST_CASE("a trace may have unknown events and fields, in any order") {
    const Trace trace = parse_trace(header() + R"({"event": "lag", "seconds": 1}
        {"via": 2, "prefix": 2, "node": 1, "event": "route", "t": 2, "metric": 96}

        {"t":1,"event":"route","node":0,"prefix":1,"via":"none"})",
                                    "t");
    CHECK(trace.events == std::vector{Event::route(1, 0, 1, {}), Event::route(2, 1, 2, {2, 2})});
}

TEST_CASE("a damaged trace is refused with its line") {
    const std::string route = R"({"t": 1, "event": "route", "node": )";
    const std::vector<std::pair<std::string, const char*>> cases{
        {"", "t: no trace"},
        {R"({"format": "babel-trace", "version": 2})", "t:1: version is 2"},
        {R"({"format": "babel-run", "version": 1})", R"("babel-trace" file is needed)"},
        {header() + "{oops\n", "t:2: not valid JSON"},
        {header() + route + R"(3, "prefix": 0, "via": 1, "link": 0})", "t:2: node is 3"},
        {header() + route + R"(0, "prefix": 3, "via": 1, "link": 0})", "t:2: prefix is 3"},
        {header() + route + R"(0, "prefix": 1, "via": 1, "link": 2})", "t:2: via is no neighbour"},
        {header() + R"({"t": -1, "event": "end"})", "t:2: t is negative"},
    };
    for (const auto& entry : cases) {
        CHECK_THROWS_WITH_AS((void)parse_trace(entry.first, "t"), Contains(entry.second),
                             InputError);
    }
}

TEST_CASE_FIXTURE(Scratch, "a dump reads back, and needs every living router") {
    const Status status{"02:01", 4, {{"02:01", 4}, {"02:02", 0.1}}, {{"eth0", 0.25, 7}}};
    const Dump dump{make_network("triangle", graph::ring(3)),
                    {1},
                    {0},
                    {{0, {{2, {2, 1}}, {1, {Hop::unreachable}}}, status}, {2}}};
    write_dump(folder, dump);
    CHECK(read_dump(folder) == dump);
    std::filesystem::remove(folder / "router-2.json");
    CHECK_THROWS_WITH_AS((void)read_dump(folder), Contains("router-2.json"), InputError);
}

TEST_CASE_FIXTURE(Scratch, "a run's files read back") {
    const Trace trace = random_trace(3);
    const Run run{.backend = "sim",
                  .command = "babel-sim",
                  .seed = ~std::uint64_t{0},
                  .hello = 0.5,
                  .options = {{"a", true}, {"b", std::int64_t{-3}}, {"c", 0.5}, {"d", "text"}},
                  .variants = {"fixed", "link"},
                  .network = trace.network,
                  .failures = {{Failure::Kind::node, 2}, {Failure::Kind::link, 0}}};
    write_run(folder / "run.json", run);
    CHECK(read_run(folder / "run.json") == run);

    const Traffic traffic{2.5, 1, 2, 3};
    write_traffic(folder / "traffic.json", traffic);
    CHECK(read_traffic(folder / "traffic.json") == traffic);

    const Loss loss = measure_loss(trace, {.timelines = false});
    write_result(folder / "result.json", {"node-2", "lag", {"busy"}, traffic, {loss}});
    const Result result = read_result(folder / "result.json");
    CHECK(result.void_reason == "lag");
    CHECK(result.warnings == std::vector<std::string>{"busy"});
    CHECK(result.repair_traffic == traffic);
    CHECK(to_json(result.phases.at(0)) == to_json(loss));
}

}  // namespace
