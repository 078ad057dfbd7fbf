// The cost of delay (RFC 9616).
#include "babel/bench.hpp"

using namespace babel;
using namespace babel::test;

namespace {

constexpr DelaySettings tunnel{.timestamps = true, .max_penalty = {110}};

/// Our Hello left at `sent`, and the neighbour, whose clock is about to wrap, held it for a second.
void sample(DelayMeter& meter, Time sent, Duration round_trip) {
    constexpr wire::Timestamp received = 0xFFFF'FF00;
    meter.receive(received + 1'000'000U, wire::Echo{timestamp_of(sent), received}, tunnel,
                  sent + 1s + round_trip);
}

}  // namespace

TEST_CASE("timestamps are read from Hellos and IHUs, and short ones are skipped") {
    CHECK(sole<wire::Hello>("040c 0000 0007 0190 0304 01020304").timestamp == 0x01020304U);
    CHECK(sole<wire::Hello>("040d 0000 0007 0190 0305 01020304 ff").timestamp == 0x01020304U);
    CHECK_FALSE(sole<wire::Hello>("040b 0000 0007 0190 0303 010203").timestamp.has_value());
    const auto echo = sole<wire::Ihu>("0510 0000 0060 04b0 0308 00000001 00000002").echo.value();
    CHECK(echo.sent == 1);
    CHECK(echo.received == 2);
}

TEST_CASE("the round trip leaves out the neighbour's wait, and is smoothed") {
    DelayMeter meter;
    const Time start = Time{} + 5000s;
    sample(meter, start, 100ms);
    CHECK(meter.round_trip(start + 2s) == 100ms);
    sample(meter, start + 4s, 356ms);
    CHECK(meter.round_trip(start + 6s) == 142ms);
    CHECK_FALSE(meter.round_trip(start + 200s).has_value());
}

TEST_CASE("an echo from the future or the distant past gives no sample") {
    for (const Duration age : {Duration(-1s), Duration(181s)}) {
        DelayMeter meter;
        const Time now = Time{} + 5000s;
        meter.receive(7, wire::Echo{timestamp_of(now - age), 7}, tunnel, now);
        CHECK_FALSE(meter.round_trip(now).has_value());
        CHECK(meter.echo(now).value().sent == 7);
    }
}

TEST_CASE("the penalty is linear between rtt-min and rtt-max, and flat outside") {
    for (const auto& test : {std::pair(5, 0), {10, 0}, {65, 55}, {120, 110}, {900, 110}}) {
        DelayMeter meter;
        sample(meter, Time{}, std::chrono::milliseconds(test.first));
        CHECK(meter.update_penalty(tunnel, Time{} + 2s).value == test.second);
    }
}

TEST_CASE("every IHU is timed and has its Hello: triggered, in an answer, or one of very many") {
    for (const InterfaceSettings& settings :
         {InterfaceSettings{.delay = tunnel}, InterfaceSettings{.delay = tunnel, .unicast = true},
          InterfaceSettings{.delay = tunnel, .rfc6126_compatible = true}}) {
        Bench bench(settings, std::vector<int>(100, 0));
        for (std::size_t index = 0; index < bench.neighbours.size(); ++index) {
            Seqno& seqno = bench.neighbours[index].seqno;
            bench.say(index, wire::Hello{false, seqno = seqno.next(), Centiseconds(400), 1234});
        }
        bench.mark();
        bench.say(0, wire::AckRequest{1, Centiseconds(1)});
        CHECK(bench.sent<wire::Ihu>().size() >= 1);
        bench.neighbours[1].hellos = bench.neighbours[1].ihus = bench.neighbours[1].acks = false;
        bench.run(20s);
        CHECK(bench.sent<wire::Ihu>().size() > 100);
        for (const auto& packet : bench.packets) {
            const auto* hello = std::get_if<wire::Hello>(&packet.tlvs.at(0));
            for (const wire::Tlv& tlv : packet.tlvs) {
                if (const auto* ihu = std::get_if<wire::Ihu>(&tlv)) {
                    REQUIRE((hello != nullptr && hello->timestamp && ihu->echo));
                    CHECK((hello->unicast || hello->interval.count() > 0));
                    CHECK((!hello->unicast || !settings.rfc6126_compatible));
                }
            }
        }
    }
}

TEST_CASE("an IHU echoes the neighbour's timestamp, in a packet with a timed Hello") {
    for (const bool unicast : {false, true}) {
        Bench bench({.delay = tunnel, .unicast = unicast});
        bench.neighbours[0].seqno = bench.neighbours[0].seqno.next();
        bench.say(0, wire::Hello{false, bench.neighbours[0].seqno, Centiseconds(400), 1234});
        const wire::Timestamp arrival = timestamp_of(bench.now);
        bench.run(13s);
        const auto ihu = bench.sent<wire::Ihu>(0).at(0);
        CHECK(ihu.echo.value().sent == 1234);
        CHECK(ihu.echo.value().received == arrival);
        CHECK(ihu.to.has_value() == unicast);
        const auto hellos = bench.sent<wire::Hello>(0);
        CHECK(std::any_of(hellos.begin(), hellos.end(), [&](const auto& hello) {
            return hello.at == ihu.at && hello.to == ihu.to && hello.timestamp;
        }));
    }
}
