// No penalty makes a finite link or path infinite.
#include "babel/bench.hpp"

namespace babel::test {
namespace {

TEST_CASE("draining leaves the neighbour a finite cost, with any rxcost and with ETX") {
    for (const bool etx : {false, true}) {
        for (const std::uint16_t cost : {96, 256, 2000, 4000, etx ? 4090 : 65000}) {
            CAPTURE(etx);
            CAPTURE(cost);
            Bench bench({.rxcost = {cost}, .link_quality = etx}, {0});
            bench.neighbours[0].rxcost = {cost};
            bench.run(4s);
            bench.router.set_drained(true, bench.now);
            bench.mark();
            bench.run(1s);
            // Appendix A.2.2, as babeld works it out.
            const std::uint64_t factor = etx ? std::max<unsigned>(cost, 256) : 256;
            const std::uint64_t before = cost * factor / 256;
            const std::uint64_t after = bench.sent<wire::Ihu>().at(0).rxcost.value * factor / 256;
            CHECK(after < 0xFFFF);
            CHECK(after + 16 >= before + std::min<std::uint64_t>(8192, (0xFFFF - before) / 2));
        }
    }
}

TEST_CASE("a link stays finite when the neighbour's penalty overflows the product of ETX") {
    Bench bench({.rxcost = {2000}, .link_quality = true}, {0});
    bench.say(0, update(1, 30'000));
    bench.neighbours[0].rxcost = {2000 + 8192};
    bench.run(20s);
    CHECK(bench.link(0).cost.is_finite());
    CHECK(bench.next_hop() == 0);
}

TEST_CASE("a route stays finite when a rise further on overflows its metric") {
    Bench bench;
    bench.neighbours[0].rxcost = {15'000};
    bench.run(4s);
    bench.say(0, update(1, 40'000));
    bench.settle();
    bench.say(0, update(2, 60'000));
    bench.run(20s);
    CHECK(bench.next_hop() == 0);
    const Metric told = bench.sent<wire::Update>(1).back().metric;
    CHECK(told.is_finite());
    CHECK(told > Metric{60'000});
}

TEST_CASE("the cost of delay leaves a dear link finite") {
    InterfaceSettings settings;
    settings.delay = {.timestamps = true, .max_penalty = {60'000}};
    HelloHistory hellos;
    LinkCost cost;
    const Time now = Time{} + 1000s;
    cost.delay.resume(1s, now);
    CHECK(cost.update(LinkStatus::up, true, {30'000}, false, hellos, settings, now) ==
          LinkStatus::up);
    CHECK(cost.total() == Metric{30'000 + 17'767});
}

}  // namespace
}  // namespace babel::test
