// What the operator can tell a Router: filters, costs, ways of sending, and interfaces to drop.
#include "babel/bench.hpp"

using namespace babel;
using namespace babel::test;

namespace {

std::string standings(const Bench& bench) {
    std::string text;
    for (const RouteStatus& route : bench.router.routes()) {
        text.append(to_string(route.standing)).append(" ");
    }
    return text;
}

}  // namespace

TEST_CASE("an input filter raises a metric or keeps a route out") {
    Bench bench;
    bench.router.set_policy({.in = {{.neighbour = address("fe80::1"), .metric = {500}},
                                    {.interface = "eth?", .metric = infinity}}},
                            bench.now);
    bench.say(1, update(1, 10));
    CHECK(bench.router.routes().empty());
    bench.say(0, update(1, 10));
    CHECK(bench.router.routes().at(0).metric.value == 606);
    CHECK(bench.router.routes().at(0).advertised.value == 10);
}

TEST_CASE("an output filter raises a metric or hides a prefix, retractions included") {
    Bench bench;
    bench.router.set_policy(
        {.out = {{.interface = "eth1", .metric = {500}}, {.origin = origin, .metric = infinity}}},
        bench.now);
    bench.say(0, update(1, 10));
    bench.run(40s);
    CHECK(bench.urgent_update(1).metric.value == 606);
    bench.say(0, retraction());
    bench.run(40s);
    CHECK(bench.sent<wire::Update>(2).empty());
}

TEST_CASE("a route that the install filter denies gives way to a worse one") {
    Bench bench;
    bench.router.set_policy({.install = {{.interface = "eth0", .metric = infinity}}}, bench.now);
    bench.say(0, update(1, 10));
    bench.say(1, update(1, 900));
    bench.run(60s);
    CHECK(bench.next_hop() == 1);
    CHECK(bench.kernel[target()].origin == origin);
    CHECK(standings(bench) == "not-installable best ");
    CHECK(bench.sent<wire::SeqnoRequest>().empty());
}

TEST_CASE("a new policy applies to what is already learnt and announced") {
    Bench bench;
    bench.say(0, update(1, 10));
    bench.settle();
    bench.router.set_policy({.out = {{.interface = "eth1", .metric = infinity}}}, bench.now);
    bench.run(1s);
    CHECK(bench.urgent_update(1).metric == infinity);
    bench.settle();
    bench.router.set_policy({.in = {{.metric = infinity}}}, bench.now);
    bench.settle();
    CHECK(bench.next_hop() == -1);
    bench.router.set_policy({}, bench.now);
    bench.run(1s);
    CHECK_FALSE(bench.sent<wire::RouteRequest>(0).at(0).key.has_value());
}

TEST_CASE("a learnt route may be installed beside a local one, and either be announced") {
    Bench bench;
    bench.router.set_policy({.duplicate_below = {100}, .duplicate_yields_to = {5}}, bench.now);
    bench.router.announce(target(), {100}, bench.now);
    bench.say(0, update(1, 10));
    CHECK(standings(bench) == "local local-preferred ");
    bench.settle();
    bench.router.announce(target(), {5}, bench.now);
    bench.run(20s);
    CHECK(bench.next_hop() == 0);
    CHECK(bench.sent<wire::Update>(1).at(0).router_id == self);
    bench.router.announce(target(), {6}, bench.now);
    bench.run(1s);
    CHECK(bench.sent<wire::Update>(1).back().router_id == update(1, 10).router_id);
}

TEST_CASE("without smoothing a better route is taken within a quarter of a Hello interval") {
    Bench bench;
    bench.say(0, update(1, 100));
    bench.say(1, update(1, 95));
    bench.run(2s);
    CHECK(standings(bench) == "incumbent too-recent ");
    bench.router.set_policy({.smoothing_half_life = 0s}, bench.now);
    bench.run(1s);
    CHECK(standings(bench) == "higher-metric best ");
}

TEST_CASE("each route says why it is not in use") {
    Bench bench;
    bench.say(0, update(1, 10));
    bench.settle();
    bench.say(1, update(1, 10));
    bench.say(2, update(1, 400));
    CHECK(standings(bench) == "best tie unfeasible ");
    bench.say(2, retraction());
    bench.neighbours[1] = {.interface = InterfaceId{1},
                           .address = address("fe80::2"),
                           .hellos = false,
                           .ihus = false,
                           .acks = false};
    bench.run(20s);
    CHECK(standings(bench) == "best link-down retracted ");
}

TEST_CASE("a fixed cost holds while the link works") {
    Bench bench;
    bench.say(0, update(1, 10));
    bench.router.set_cost(InterfaceId{0}, address("fe80::1"), Metric{700}, bench.now);
    CHECK(bench.router.routes().at(0).metric.value == 710);
    bench.neighbours[0].rxcost = infinity;
    bench.run(5s);
    CHECK(bench.link(0).cost == infinity);
    bench.neighbours[0].rxcost = {96};
    bench.run(5s);
    CHECK(bench.link(0).cost.value == 700);
    bench.router.set_cost(InterfaceId{0}, address("fe80::1"), std::nullopt, bench.now);
    CHECK(bench.link(0).cost.value == 96);
}

TEST_CASE("in unicast mode only Hellos go to the group, and split horizon still holds") {
    Bench bench({.unicast = true}, {0, 0, 1, 1});
    bench.say(0, update(1, 10));
    bench.run(40s);
    std::set<Recipient> told;
    for (const auto& update : bench.sent<wire::Update>()) {
        told.insert(update.to);
    }
    CHECK(told == std::set<Recipient>{address("fe80::3"), address("fe80::4")});
    for (const auto& packet : bench.packets) {
        CHECK((packet.to ||
               (packet.tlvs.size() == 1 && std::holds_alternative<wire::Hello>(packet.tlvs[0]))));
    }
    for (const auto& ihu : bench.sent<wire::Ihu>()) {
        CHECK(ihu.address == ihu.to);
    }
}

TEST_CASE("probe-mtu fills a Hello's packet exactly, with or without a MAC") {
    const Key secret{Key::Algorithm::hmac_sha256, {1}};
    CHECK(Bench({.probe_mtu = true}).largest_payload == 1500 - 48);
    CHECK(Bench({.probe_mtu = true, .keys = {secret}}).largest_payload == 1500 - 48);
}

TEST_CASE("a removed interface says farewell, loses its routes and frees its id") {
    Bench bench;
    bench.say(1, update(1, 10));
    const auto sent_before = bench.router.status().counters.packets_sent;
    const auto farewell = bench.router.remove_interface(InterfaceId{1}, bench.now);
    const auto read = wire::read_packet(farewell.at(0).payload, address("fe80::ff")).value();
    CHECK(std::holds_alternative<wire::RetractAll>(read.tlvs.at(0)));
    CHECK(bench.router.status().counters.packets_sent > sent_before);
    bench.run(1s);
    CHECK(bench.next_hop() == -1);
    CHECK(bench.router.status().interfaces.size() == 2);
    CHECK(bench.router.status().interface(InterfaceId{2}).name == "eth2");
    CHECK(bench.router.add_interface("wg0", {}) == InterfaceId{1});
}
