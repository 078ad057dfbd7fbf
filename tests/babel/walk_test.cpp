// Changes of policy in a table that takes many passes.
#include "babel/bench.hpp"

namespace babel::test {
namespace {

constexpr std::size_t table_size = 3000;

wire::Update offer(std::size_t number, std::uint16_t metric = 10) {
    wire::Update offered = update(1, metric);
    offered.key = {Prefix::host(
        {{0xFD, static_cast<std::uint8_t>(number >> 8), static_cast<std::uint8_t>(number)}})};
    return offered;
}

struct LargeTable : Bench {
    LargeTable() : Bench(InterfaceSettings{}) {
        for (std::size_t number = 0; number < table_size; ++number) {
            say(0, offer(number));
        }
        run(2s);
        mark();
    }

    [[nodiscard]] std::size_t retracted_on(int interface) const {
        std::map<RouteKey, Metric> latest;
        for (const wire::Update& told : sent<wire::Update>(interface)) {
            latest[told.key] = told.metric;
        }
        return static_cast<std::size_t>(std::ranges::count_if(
            latest, [](const auto& entry) { return !entry.second.is_finite(); }));
    }
};

const Filter hide_from_eth1{.interface = "eth1", .metric = infinity};

}  // namespace

TEST_CASE_FIXTURE(LargeTable, "a new input filter reaches a large table over several passes") {
    router.set_policy({.in = {{.metric = infinity}}}, now);
    CHECK(router.is_busy());
    CHECK(router.routes().size() == table_size - 1024);
    run(2s);
    CHECK(router.routes().empty());
    CHECK(retracted_on(1) == table_size);
}

TEST_CASE_FIXTURE(LargeTable, "many filters make a pass shorter") {
    const std::vector<Filter> strangers(300, {.origin = other_origin});
    router.set_policy({.in = {{.metric = infinity}}, .out = strangers}, now);
    CHECK(router.routes().size() > table_size - 100);
    run(2s);
    CHECK(router.routes().empty());
}

TEST_CASE_FIXTURE(LargeTable, "a route that is lost before a new filter hides it is retracted") {
    // Filters make the walk slow, and the pass that follows leaves room for the loss.
    std::vector<Filter> filters(300, {.origin = other_origin});
    filters.push_back(hide_from_eth1);
    router.set_policy({.out = filters}, now);
    static_cast<void>(router.advance(now));
    say(0, offer(table_size - 1, 0xFFFF));
    run(2s);
    CHECK(std::ranges::any_of(sent<wire::Update>(1), [](const wire::Update& told) {
        return told.key == offer(table_size - 1).key && !told.metric.is_finite();
    }));
}

TEST_CASE_FIXTURE(LargeTable, "a second policy does not cut the first one's retractions short") {
    router.set_policy({.out = {hide_from_eth1}}, now);
    router.set_policy({.out = {hide_from_eth1, {.origin = other_origin}}}, now);
    run(2s);
    CHECK(retracted_on(1) == table_size);
    CHECK(retracted_on(2) == 0);
}

}  // namespace babel::test
