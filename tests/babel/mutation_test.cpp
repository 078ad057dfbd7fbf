// Damaged and random packets. BABEL_MUTATION_SEEDS sets the number of runs.
#include <cmath>
#include <cstdlib>

#include "babel/bench.hpp"
#include "babel/wire/profile.hpp"
#include "babel/wire/writer.hpp"

using namespace babel;
using namespace babel::test;
using namespace babel::wire;

namespace {

/// Draws from few values, extreme ones among them, so that TLVs meet each other's state.
class Babbler {
public:
    explicit Babbler(std::uint64_t seed) : random_(seed) {}

    std::size_t below(std::size_t limit) { return random_.next() % limit; }

    template <class Value>
    Value any(std::initializer_list<Value> values) {
        return values.begin()[below(values.size())];
    }

    Bytes datagram(std::size_t neighbour) {
        PacketWriter writer(1400);
        for (std::size_t count = 1 + below(4); count > 0; --count) {
            writer.add(tlv(neighbour));
        }
        Bytes bytes = writer.take().at(0);
        for (auto damage = any({0, 0, 0, 1, 3, 40}); damage > 0; --damage) {
            bytes[below(bytes.size())] = any<std::uint8_t>({0, 1, 0x80, 0xFF, octet(), octet()});
        }
        if (below(30) == 0) {
            bytes.resize(below(2 * bytes.size()), octet());
        }
        return bytes;
    }

    RouteKey prefix() { return key(any({"2001:db8:1::/48", "::/0", "10.0.0.0/8", "fd00::a"})); }
    Metric metric() { return {any<std::uint16_t>({0, 1, 96, 100, 300, 0xF000, 0xFFFE, 0xFFFF})}; }

private:
    std::uint8_t octet() { return static_cast<std::uint8_t>(random_.next()); }
    std::uint16_t number() { return any<std::uint16_t>({0, 1, 2, 400, 0x8000, 0xFFFE, 0xFFFF}); }
    Centiseconds interval() { return Centiseconds(number()); }
    RouterId id() { return any({self, origin, origin, other_origin, RouterId{}}); }
    Load amount() { return any<Load>({0, 0x1p-255, 1e-6, 1, 1000, 0x1p128, 0x1p255}); }

    std::string profile() {
        Profile made{below(2) == 0, {id()}};
        for (std::size_t count = below(4); count > 0; --count) {
            made.claims.push_back({timers::Range::around(interval()),
                                   static_cast<timers::Pace>(below(3)), amount(),
                                   any<std::uint32_t>({1, 2, 500})});
        }
        return write_profile(made);
    }

    Item item() {
        return any<Item>({Status{id(), {any<std::uint8_t>({0, 1, 255}), below(2) == 0}},
                          Contributions{0xFF, Seconds(number()), {{id(), amount()}}},
                          LoadReport{id(), number(), Seconds(number()), amount(), profile()},
                          Sync{static_cast<Sync::Step>(below(3)), 0xFF},
                          Wake{id(), id(), octet()}});
    }

    Tlv tlv(std::size_t neighbour) {
        switch (below(16)) {
            case 0:
                return any<Tlv>({Hello{below(2) == 0, {number()}, interval()},
                                 Ihu{{}, metric(), interval()}, RetractAll{id(), interval()},
                                 AckRequest{number(), interval()}, Ack{number()}, RouteRequest{},
                                 RouteRequest{prefix()}});
            case 1:
            case 2:
            case 3:
                return SeqnoRequest{prefix(), id(), {number()}, octet()};
            case 4:
            case 5:
            case 6:
            case 7:
                serials_[neighbour] = below(20) == 0 ? Seqno{number()} : serials_[neighbour].next();
                return Extension{below(20) == 0 ? octet() : std::uint8_t{can_load | can_wake},
                                 serials_[neighbour],
                                 {Sync{Sync::Step::begin}, item(), item(), Sync{Sync::Step::end}}};
            default:
                const RouteKey about = prefix();
                return Update{
                    about,      id(),
                    {number()}, metric(),
                    interval(), address(about.destination.is_ipv4() ? "192.0.2.1" : "fe80::1")};
        }
    }

    Random random_;
    std::map<std::size_t, Seqno> serials_;
};

void check_invariants(const Bench& bench) {
    const RouterStatus status = bench.router.status();
    REQUIRE((std::isfinite(status.load) && status.load >= 0));
    for (const auto& hello : bench.sent<Hello>()) {
        REQUIRE((400ms <= hello.interval && hello.interval <= 16s));
    }
    for (const RouteStatus& route : bench.router.routes()) {
        if (route.selected && !route.local) {
            REQUIRE(
                (route.feasible && route.metric.is_finite() && route.metric > route.advertised));
            REQUIRE(bench.kernel.at(route.key) ==
                    Forwarding{Forwarding::Kind::via, route.interface, route.next_hop});
        }
    }
    REQUIRE(bench.largest_payload <= 1452);
}

void disturb(Bench& bench, Babbler& babbler) {
    Script& script = bench.neighbours[babbler.below(4)];
    const std::size_t choice = babbler.below(100);
    if (choice == 0) {
        bench.router.interface_down(script.interface, bench.now);
    } else if (choice < 10) {
        bench.router.interface_up(script.interface, {address("fe80::ff"), address("192.0.2.255")},
                                  bench.now);
    } else if (choice == 10) {
        bench.router.announce(babbler.prefix(), babbler.metric(), bench.now);
    } else if (choice < 14) {
        bench.router.withdraw(babbler.prefix(), bench.now);
    } else if (choice < 20) {
        script.hellos = script.ihus = script.acks = choice != 14;
    }
}

}  // namespace

// The bench throws if the router sends a malformed packet or its deadline stays in the present.
TEST_CASE("damaged and absurd packets leave the router sound, and it recovers") {
    const char* wanted = std::getenv("BABEL_MUTATION_SEEDS");
    for (int seed = 0; seed < (wanted != nullptr ? std::stoi(wanted) : 12); ++seed) {
        CAPTURE(seed);
        Babbler babbler(seed);
        Bench bench({.link_quality = seed % 2 == 1,
                     .split_horizon = seed % 2 == 0,
                     .hello_policy = seed % 3 == 0 ? timers::Policy::node : timers::Policy::link,
                     .fast_repair = seed % 4 < 3},
                    {0, 1, 2, 2});
        for (int step = 0; step < 1000; ++step) {
            const std::size_t neighbour = babbler.below(4);
            bench.say_bytes(neighbour, babbler.datagram(neighbour));
            disturb(bench, babbler);
            bench.run(babbler.any<Duration>({0s, 0s, 1us, 5ms, 100ms, 700ms, 3s}));
            check_invariants(bench);
            bench.mark();
        }

        for (Script& script : bench.neighbours) {
            bench.router.interface_up(script.interface, {address("fe80::ff")}, bench.now);
            script.hellos = script.ihus = script.acks = true;
        }
        bench.run(60s);
        Update fresh = update(1, 100);
        fresh.key = key("2001:db8:600d::/48");
        bench.say(0, fresh);
        CHECK(bench.kernel[fresh.key].kind == Forwarding::Kind::via);
    }
}
