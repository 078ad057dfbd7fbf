// One neighbour's bugs must not harm the routes of the others.
#include "babel/bench.hpp"

namespace babel::test {
namespace {

void say_item(Bench& bench, std::size_t neighbour, const wire::Item& item) {
    bench.say(neighbour, wire::Extension{wire::can_wake | wire::can_unicast, {}, {item}});
}

std::vector<RouterId> suspects_told(const Bench& bench, int interface) {
    std::vector<RouterId> suspects;
    for (const auto& container : bench.sent<wire::Extension>(interface)) {
        for (const wire::Item& item : container.items) {
            if (const auto* wake = std::get_if<wire::Wake>(&item)) {
                suspects.push_back(wake->suspect);
            }
        }
    }
    return suspects;
}

TEST_CASE("a storm of seqno requests moves our seqno by little, and another neighbour's by one") {
    Bench bench;
    bench.router.announce(target(), {}, bench.now);
    const bool doubted = bench.router.status().interfaces[0].fast_repair;
    if (doubted) {
        bench.router.doubt_seqno(bench.now);
    }
    const auto ask = [&](std::size_t neighbour, int ahead) {
        const Seqno wanted{static_cast<std::uint16_t>(bench.router.seqno().value + ahead)};
        bench.say(neighbour, wire::SeqnoRequest{target(), self, wanted, 64});
    };
    for (int count = 0; count < 2000; ++count) {
        ask(0, 1 + count % 2 * 1000);
    }
    CHECK(bench.router.seqno().since({100}) == (doubted ? 32 + 1001 : 32));
    const Seqno before = bench.router.seqno();
    ask(1, 1);
    CHECK(bench.router.seqno() == before.next());
}

TEST_CASE("absurd seqno requests do not hold up another neighbour's") {
    Bench bench;
    bench.say(2, update(1, 100));
    bench.settle();
    for (std::uint16_t seqno = 1000; seqno < 2000; ++seqno) {
        bench.say(0, wire::SeqnoRequest{target(), origin, {seqno}, 64});
    }
    bench.say(1, wire::SeqnoRequest{target(), origin, {2}, 64});
    bench.run(urgent_timeout);
    std::set<std::uint16_t> relayed;
    for (const auto& request : bench.sent<wire::SeqnoRequest>(2)) {
        relayed.insert(request.seqno.value);
    }
    CHECK(relayed == std::set<std::uint16_t>{2, 1000});
    bench.mark();
    bench.say(2, update(2, 100));
    bench.run(urgent_timeout);
    CHECK(bench.urgent_update(1).seqno == Seqno{2});
}

TEST_CASE("one neighbour's pending requests leave room for another's") {
    Bench bench;
    bench.router.set_limits({.requests = 10});
    offer(bench, 2, 40);
    bench.settle();
    for (std::size_t number = 0; number < 40; ++number) {
        bench.say(number < 37 ? 0 : 1, wire::SeqnoRequest{numbered(number), origin, {2}, 64});
    }
    bench.run(urgent_timeout);
    CHECK(bench.sent<wire::SeqnoRequest>(2).size() == 10 + 3);
}

TEST_CASE("a neighbour that talks but acknowledges nothing holds a lost prefix for 2.5 intervals") {
    for (const bool pauses : {false, true}) {
        CAPTURE(pauses);
        Bench bench(InterfaceSettings{});
        bench.say(0, update(1, 100));
        bench.settle();
        bench.neighbours[1].acks = false;
        for (int second = 0; second < 12; ++second) {
            if (pauses) {
                say_item(bench, 1, wire::Pause{Centiseconds(0xFFFF)});
            }
            if (second == 0) {
                bench.say(0, retraction());
            }
            if (second <= 10) {
                REQUIRE(bench.kernel[target()].kind == Forwarding::Kind::unreachable);
            }
            bench.run(1s);
        }
        CHECK(bench.kernel[target()].kind == Forwarding::Kind::none);
    }
}

TEST_CASE("a leak leaves each neighbour an equal share of the routes, and is reported once") {
    Bench bench;
    bench.router.set_limits({.routes = 100});
    offer(bench, 0, 300);
    bench.run(1s);
    CHECK(installed(bench, 0) == 100);
    REQUIRE(bench.events.size() == 1);
    CHECK(bench.events[0].kind == NeighbourEvent::Kind::too_many_routes);
    CHECK(bench.events[0].address == bench.neighbours[0].address);
    CHECK(bench.events[0].origin == origin);

    for (std::size_t number = 1000; number < 1080; ++number) {
        bench.say(1,
                  wire::Update{numbered(number), other_origin, {1}, {100}, Centiseconds(60'000)});
        offer(bench, 0, 300);
    }
    bench.run(1s);
    CHECK(installed(bench, 0) == 50);
    CHECK(installed(bench, 1) == 50);
}

TEST_CASE("a leak that a neighbour passes on does not crowd out the other routers behind it") {
    Bench bench;
    bench.router.set_limits({.routes = 100});
    offer(bench, 0, 300);
    bench.say(0, update(1, 100, other_origin));
    offer(bench, 0, 300);
    bench.run(1s);
    CHECK(bench.next_hop() == 0);
    CHECK(installed(bench, 0) == 100);
}

TEST_CASE("what a neighbour's lost prefixes leave behind does not shut out another's") {
    Bench bench;
    bench.router.set_limits({.routes = 10, .sources = 10});
    for (std::size_t number = 0; number < 40; ++number) {
        bench.say(0, wire::Update{numbered(number), origin, {1}, {100}, Centiseconds(400)});
        bench.run(urgent_timeout);
        bench.say(0, wire::RetractAll{origin, Centiseconds(400)});
    }
    REQUIRE(bench.router.refused().sources > 0);
    bench.mark();
    bench.say(1, update(1, 100, other_origin));
    bench.run(urgent_timeout);
    CHECK(bench.next_hop() == 1);
    CHECK(std::ranges::any_of(bench.sent<wire::Update>(2), [](const wire::Update& each) {
        return each.key == target() && each.metric.is_finite();
    }));
}

TEST_CASE("Wakes are passed on only for working neighbours, and a flood mutes only its sender") {
    Bench bench(InterfaceSettings{});
    say_item(bench, 2, wire::Status{other_origin});
    bench.neighbours.push_back({InterfaceId{0}, address("fe80::99"), {}, {}, false, false});
    say_item(bench, 3, wire::Wake{RouterId{1}, origin, 9});
    CHECK(suspects_told(bench, 2).empty());

    std::uint64_t suspect = 1000;
    for (int tick = 0; tick < 50; ++tick) {
        for (int count = 0; count < 16; ++count) {
            say_item(bench, 0, wire::Wake{RouterId{++suspect}, origin, 9});
        }
        bench.run(100ms);
    }
    CHECK(suspects_told(bench, 2).size() == 16);
    say_item(bench, 1, wire::Wake{RouterId{2}, origin, 9});
    CHECK(suspects_told(bench, 2).back() == RouterId{2});
}

TEST_CASE("a neighbour whose cost keeps changing is followed 32 times a second") {
    Bench bench;
    int followed = 0;
    for (std::uint16_t cost = 100; cost < 1100; ++cost) {
        bench.say(0, wire::Ihu{{}, {cost}, Centiseconds(1200)});
        followed += bench.link(0).cost == Metric{cost} ? 1 : 0;
    }
    CHECK(followed == 32);
    bench.run(4s);
    CHECK(bench.link(0).cost == Metric{96});
}

}  // namespace
}  // namespace babel::test
