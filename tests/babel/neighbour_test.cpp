// Acknowledgments, Hellos, IHUs and link costs (RFC 8966, sections 3.3 and 3.4, appendix A).
#include "babel/bench.hpp"

using namespace babel;
using namespace babel::test;
using namespace babel::wire;

namespace {

InterfaceSettings wireless() {
    return {.rxcost = {256}, .link_quality = true, .split_horizon = false, .fast_repair = false};
}

/// Each TLV is followed by the next within the interval that it announces.
template <class Value>
void check_promises(const std::vector<Sent<Value>>& tlvs) {
    REQUIRE(tlvs.size() > 2);
    for (std::size_t index = 1; index < tlvs.size(); ++index) {
        CHECK(tlvs[index].at - tlvs[index - 1].at <= tlvs[index - 1].interval);
    }
}

/// Neighbour 0's multicast Hello, `ahead` of the one that is expected.
void say_hello(Bench& bench, int ahead, Centiseconds interval = 4s) {
    Seqno& seqno = bench.neighbours[0].seqno;
    seqno.value = static_cast<std::uint16_t>(seqno.value + 1 + ahead);
    bench.say(0, Hello{false, seqno, interval});
}

void fall_silent(Script& script) {
    script.hellos = script.ihus = script.acks = false;
}

}  // namespace

TEST_CASE("an Acknowledgment Request is answered by unicast within its interval") {
    Bench bench;
    bench.neighbours.push_back({{}, address("fe80::99")});
    fall_silent(bench.neighbours[3]);
    for (const std::size_t asker : {0, 3}) {
        for (const std::uint16_t interval : {1, 3, 100, 0xFFFF}) {
            bench.mark();
            bench.say(asker, AckRequest{interval, Centiseconds(interval)});
            bench.run(2s);
            const auto acks = bench.sent<Ack>();
            REQUIRE(acks.size() == 1);
            CHECK(acks[0].opaque == interval);
            CHECK(acks[0].to == bench.neighbours[asker].address);
            CHECK(acks[0].at < Centiseconds(interval));
        }
    }
}

TEST_CASE("a quiet network is not asked for acknowledgments") {
    Bench bench;
    bench.say(0, update(1, 100));
    bench.settle();
    bench.run(100s);
    CHECK(bench.sent<AckRequest>().empty());
}

TEST_CASE("packets that are not from a link-local address are counted and ignored") {
    Bench bench;
    for (const char* source : {"2001:db8::1", "192.0.2.1", "ff02::1:6", "::"}) {
        bench.router.receive({}, address(source), packet("0206 0000 0001 0001"), bench.now);
    }
    bench.say_bytes(0, octets("2a03 0000"));
    bench.say_bytes(0, packet("0400"));
    bench.run(1s);
    CHECK(bench.sent<Ack>().empty());
    CHECK(bench.router.status().neighbours.size() == 3);
    CHECK(bench.router.status().counters.malformed_packets == 5);
    CHECK(bench.router.status().counters.malformed_tlvs == 1);
}

TEST_CASE("one address on two interfaces is two neighbours") {
    Bench bench;
    bench.neighbours[1].address = bench.neighbours[0].address;
    bench.neighbours[1].rxcost = {500};
    bench.run(12s);
    CHECK(bench.link(0).cost.value == 96);
    CHECK(bench.link(1).cost.value == 500);
}

TEST_CASE("Hellos are multicast every four seconds, one to a packet, with consecutive seqnos") {
    Bench bench;
    bench.run(120s);
    const auto hellos = bench.sent<Hello>(0);
    CHECK(hellos.size() == 30);
    check_promises(hellos);
    for (std::size_t index = 1; index < hellos.size(); ++index) {
        CHECK(hellos[index].seqno == hellos[index - 1].seqno.next());
        CHECK(hellos[index].at > hellos[index - 1].at);
        CHECK(hellos[index].interval == 4s);
        CHECK_FALSE(hellos[index].unicast);
        CHECK_FALSE(hellos[index].to);
    }
}

TEST_CASE("no promised interval is broken when the Hello interval changes") {
    Bench bench(plain(), {0});
    bench.router.announce(target(), {}, bench.now);
    for (const Duration interval : {4s, 20s, 1s, 300s}) {
        InterfaceSettings settings = plain();
        settings.hello_interval = interval;
        bench.router.configure_interface({}, settings, bench.now);
        bench.run(interval * 21 / 2);
    }
    check_promises(bench.sent<Hello>());
    check_promises(bench.sent<Ihu>());
    check_promises(bench.sent<Update>());
}

TEST_CASE("a tuned Hello interval is announced before it is used") {
    Schedule schedule(4s, 16s, {}, 5s, Time{});
    std::vector<Sent<Hello>> hellos;
    std::vector<Sent<Ihu>> ihus;
    Time now{};
    for (const Duration interval : {16'000ms, 400ms, 5'330ms, 16'000ms, 2'000ms, 8'000ms}) {
        schedule.set_interval(interval, now);
        for (int step = 0; step < 12; ++step) {
            now = schedule.deadline();
            schedule.take_dump(now);
            if (const auto hello = schedule.take_hello(now)) {
                hellos.push_back({*hello, now.time_since_epoch()});
                if (schedule.take_ihu(schedule.ihu_interval(), now)) {
                    ihus.push_back(
                        {{{}, {}, announced(schedule.ihu_interval())}, now.time_since_epoch()});
                }
            }
        }
        CHECK(hellos.back().interval == interval);
    }
    check_promises(hellos);
    check_promises(ihus);
}

TEST_CASE("on a lossless link every third Hello has an IHU for each neighbour") {
    Bench bench(both_modes(), {0, 0});
    bench.run(120s);
    for (const Script& script : bench.neighbours) {
        auto ihus = bench.sent<Ihu>();
        std::erase_if(ihus, [&](const Ihu& ihu) { return ihu.address != script.address; });
        REQUIRE(ihus.size() == 10);
        CHECK(ihus[0].interval == 12s);
        CHECK(ihus[0].rxcost.value == 96);
        check_promises(ihus);
    }
}

TEST_CASE("ETX divides by the delivery rate both ways, and every Hello then has an IHU") {
    Bench bench(wireless(), {0});
    CHECK(bench.link(0).cost.value == 256);
    bench.neighbours[0].rxcost = {100};
    bench.run(4s);
    CHECK(bench.link(0).cost.value == 256);
    bench.neighbours[0].rxcost = {768};
    for (int hello = 0; hello < 100; ++hello) {
        bench.neighbours[0].hellos = hello % 2 == 1;
        bench.settle();
    }
    // The estimate moves in steps of a quarter of a doubling.
    CHECK(bench.link(0).rxcost.value == doctest::Approx(512).epsilon(0.19));
    CHECK(bench.link(0).cost.value == 3 * bench.link(0).rxcost.value);
    bench.run(4s);
    CHECK_FALSE(bench.sent<Ihu>().empty());
    bench.mark();
    bench.run(8s);
    CHECK(bench.sent<Ihu>().size() >= 2);
}

TEST_CASE("a wired link is up while two of the last three Hellos arrived") {
    Bench bench(plain());
    bench.say(0, update(1, 100));
    bench.neighbours[0].hellos = false;
    bench.run(6s - 1ms);
    CHECK(bench.link(0).reach == 0xFFFF);
    bench.run(1ms);
    CHECK(bench.link(0).reach == 0x7FFF);
    bench.run(4s - 1ms);
    CHECK(bench.next_hop() == 0);
    bench.run(1ms);
    CHECK(bench.link(0).rxcost == infinity);
    CHECK(bench.next_hop() == -1);
    bench.neighbours[0].hellos = true;
    bench.run(2s);
    CHECK(bench.link(0).cost == infinity);
    bench.run(4s);
    CHECK(bench.link(0).cost.value == 96);
    CHECK(bench.next_hop() == 0);
}

TEST_CASE("without recent Hellos the cost is infinite, whatever else arrives") {
    InterfaceSettings settings = both_modes();
    for (const bool etx : {false, true}) {
        settings.link_quality = etx;
        Bench bench(settings);
        bench.neighbours[0].hellos = false;
        bench.run(40s);
        CHECK(bench.link(0).cost == infinity);
    }
}

TEST_CASE("the cost is the txcost of the last IHU, but at least one") {
    Bench bench;
    for (const auto& [txcost, cost] :
         {std::pair<Metric, Metric>{{300}, {300}}, {{0}, {1}}, {infinity, infinity}}) {
        bench.say(0, Ihu{{}, txcost, 12s});
        CHECK(bench.link(0).txcost == txcost);
        CHECK(bench.link(0).cost == cost);
    }
}

TEST_CASE("an IHU for another address is ignored") {
    Bench bench;
    bench.say(0, Ihu{address("fe80::2"), {300}, 12s});
    CHECK(bench.link(0).txcost.value == 96);
    bench.say(0, Ihu{address("192.0.2.255"), {300}, 12s});
    CHECK(bench.link(0).txcost.value == 300);
}

TEST_CASE("an IHU holds for three and a half of its intervals") {
    Bench bench;
    bench.say(0, update(1, 100));
    bench.neighbours[0].ihus = false;
    bench.run(42s - 1ms);
    CHECK(bench.next_hop() == 0);
    bench.run(1ms);
    CHECK(bench.link(0).txcost == infinity);
    CHECK(bench.next_hop() == -1);
}

TEST_CASE("a Hello ahead of the expected seqno marks losses, and one behind undoes them") {
    Bench bench(plain());
    say_hello(bench, 3);
    CHECK(bench.link(0).reach == 0b1000'1111'1111'1111);
    const Seqno last = bench.neighbours[0].seqno;
    bench.neighbours[0].hellos = false;
    bench.run(11s);
    CHECK(bench.link(0).reach == 0b0010'0011'1111'1111);
    bench.say(0, Hello{false, last.next(), 20s});
    CHECK(bench.link(0).reach == 0b1100'0111'1111'1111);
}

TEST_CASE("a Hello seqno more than 16 away starts the neighbour afresh") {
    Bench bench;
    bench.say(0, update(1, 100));
    say_hello(bench, 16);
    CHECK(bench.link(0).txcost.value == 96);
    CHECK(bench.router.routes().size() == 1);
    say_hello(bench, 17);
    CHECK(bench.link(0).reach == 0x8000);
    CHECK(bench.link(0).txcost == infinity);
    CHECK(bench.router.routes().empty());
}

TEST_CASE("an unscheduled Hello counts but leaves the earlier deadline standing") {
    Bench bench(plain());
    bench.neighbours[0].hellos = false;
    bench.run(3s);
    say_hello(bench, 1, 0s);
    CHECK(bench.link(0).reach == 0xBFFF);
    bench.run(3s);
    CHECK(bench.link(0).reach == 0x5FFF);
}

TEST_CASE("unscheduled Unicast Hellos far apart are no sign of a restart") {
    Bench bench;
    bench.say(0, update(1, 100));
    bench.say(0, Hello{true, {7}, 0s});
    bench.run(100s);
    bench.say(0, Hello{true, {8}, 0s});
    CHECK(bench.next_hop() == 0);
}

TEST_CASE("Unicast Hellos have their own history, which serves 2-out-of-3 but not ETX") {
    for (const bool etx : {false, true}) {
        Bench bench(etx ? wireless() : plain());
        bench.neighbours[0].hellos = false;
        for (std::uint16_t seqno = 9000; seqno < 9020; ++seqno) {
            bench.say(0, Hello{true, {seqno}, 4s});
            bench.run(4s);
        }
        CHECK(bench.link(0).cost == (etx ? infinity : Metric{96}));
    }
}

TEST_CASE("a neighbour is forgotten once its history is empty") {
    Bench bench;
    bench.say(0, update(1, 100));
    fall_silent(bench.neighbours[0]);
    // The sixteenth Hello is missed after 1.5 + 15 intervals.
    bench.run(65s);
    CHECK(bench.link(0).reach == 1);
    bench.run(1s);
    CHECK(bench.router.status().neighbours.size() == 2);
    CHECK(bench.router.routes().empty());
}
