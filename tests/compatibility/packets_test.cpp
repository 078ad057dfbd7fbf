// What routers of cd56cb4 sent to router 1, replayed to today's Router. README.md has the networks.
#include <doctest/doctest.h>

#include <algorithm>
#include <fstream>
#include <map>
#include <string>
#include <vector>

#include "babel/literals.hpp"
#include "babel/router.hpp"
#include "babel/wire/reader.hpp"
#include "compatibility/routers.hpp"

namespace babel::test {
namespace {

using namespace std::chrono_literals;

struct Captured {
    Time arrival;
    Address source;
    Recipient destination;
    wire::Bytes payload;
};

std::vector<Captured> read_capture(const std::string& name) {
    std::ifstream file(FIXTURES "/packets/" + name);
    std::vector<Captured> capture;
    std::string source;
    std::string destination;
    std::string payload;
    for (int ms = 0; file >> ms >> source >> destination >> payload;) {
        capture.push_back({Time{} + std::chrono::milliseconds(ms), address(source),
                           destination == multicast_group ? Recipient() : address(destination),
                           octets(payload)});
    }
    REQUIRE(file.eof());
    return capture;
}

template <class Item>
std::vector<Item> sub_tlvs(const std::string& name, std::string_view sender) {
    std::vector<Item> found;
    for (const Captured& each : read_capture(name)) {
        const wire::Packet read = wire::read_packet(each.payload, each.source).value();
        for (const wire::Tlv& tlv : read.tlvs) {
            const auto* extension = std::get_if<wire::Extension>(&tlv);
            if (extension == nullptr || each.source != address(sender)) {
                continue;
            }
            for (const wire::Item& item : extension->items) {
                if (const auto* wanted = std::get_if<Item>(&item)) {
                    found.push_back(*wanted);
                }
            }
        }
    }
    REQUIRE(!found.empty());
    return found;
}

/// Router 1 with an interface for each of its neighbours in a capture.
class Replay {
public:
    Replay(const std::string& name, const std::vector<int>& neighbours, RouterSettings settings,
           const std::vector<Key>& keys = {})
        : capture_(read_capture(name)), router_(settings, Time{}) {
        for (const int number : neighbours) {
            interfaces_[link_local(number)] = add_link(router_, 1, number, now_, keys);
        }
        router_.announce(key("fd00::1/128"), Metric{0}, now_);
        advance();
    }

    const Router& run_until(Duration end) {
        for (; next_ < capture_.size() && capture_[next_].arrival <= Time{} + end; ++next_) {
            const Captured& each = capture_[next_];
            while (router_.next_deadline() < each.arrival) {
                now_ = std::max(now_, router_.next_deadline());
                advance();
            }
            now_ = each.arrival;
            router_.receive(interfaces_.at(each.source), each.source, each.payload, now_,
                            each.destination);
            advance();
        }
        return router_;
    }

private:
    /// The recorded Acknowledgments answer another router's requests, so this one gets its own.
    void advance() {
        for (const Datagram& sent : router_.advance(now_).datagrams) {
            const wire::Packet read = wire::read_packet(sent.payload, link_local(1)).value();
            for (const wire::Tlv& tlv : read.tlvs) {
                if (const auto* request = std::get_if<wire::AckRequest>(&tlv)) {
                    acknowledge(sent.interface, request->opaque);
                }
            }
        }
    }

    void acknowledge(InterfaceId interface, std::uint16_t opaque) {
        wire::Bytes ack = packet("0302 0000");
        ack[6] = static_cast<std::uint8_t>(opaque / 256);
        ack[7] = static_cast<std::uint8_t>(opaque % 256);
        for (const auto& [neighbour, id] : interfaces_) {
            if (id == interface) {
                router_.receive(id, neighbour, ack, now_, link_local(1));
                advance();
            }
        }
    }

    std::vector<Captured> capture_;
    std::size_t next_ = 0;
    Time now_;
    Router router_;
    std::map<Address, InterfaceId> interfaces_;
};

Counters counters_with(const Key& secret) {
    return Replay("macs.txt", {2}, {.id = router_id(1)}, {secret}).run_until(1h).status().counters;
}

TEST_CASE("every old packet is read whole") {
    for (const char* name : {"load.txt", "betweenness.txt", "macs.txt"}) {
        for (const Captured& each : read_capture(name)) {
            CHECK(wire::read_packet(each.payload, each.source).value().malformed_tlvs == 0);
        }
    }
}

TEST_CASE("old packets give routes, loads and estimates") {
    Replay replay("load.txt", {2, 3, 5}, {.id = router_id(1)});
    const Router& router = replay.run_until(12s);

    CHECK(learnt_routes(router) ==
          LearntRoutes{{"10.0.0.3/32", "via 10.0.0.3 metric 96"},
                       {"10.0.0.4/32", "via 10.0.0.2 metric 196"},
                       {"10.0.0.5/32", "via 10.0.0.5 metric 96"},
                       {"2001:db8:2::/48 from 2001:db8:f::/48", "via fe80::2 metric 103"},
                       {"fd00::2/128", "via fe80::2 metric 96"},
                       {"fd00::3/128", "via fe80::3 metric 96"},
                       {"fd00::4/128", "via fe80::2 metric 196"},
                       {"fd00::5/128", "via fe80::5 metric 96"}});
    // Routers 1 and 2 each join a leaf to three others, both ways. One pair starts at router 4.
    const RouterStatus status = router.status();
    CHECK(status.loads ==
          std::map<RouterId, Load>{
              {router_id(1), 6}, {router_id(2), 6}, {router_id(3), 0}, {router_id(5), 0}});
    CHECK(status.estimated_load == 1);
}

TEST_CASE("old packets tell of a dead end and of a graceful restart") {
    Replay replay("load.txt", {2, 3, 5}, {.id = router_id(1)});
    CHECK(replay.run_until(12s).status().interfaces.at(2).reason == timers::Reason::stub);
    for (const NeighbourStatus& neighbour : replay.run_until(1h).status().neighbours) {
        CHECK(neighbour.paused == (neighbour.address == link_local(2)));
    }
    CHECK(sub_tlvs<wire::Pause>("load.txt", "fe80::2").back().absence == 15s);
    CHECK(sub_tlvs<wire::Status>("load.txt", "fe80::5").back().branch.depth == 1);
}

TEST_CASE("an old Wake names its suspect and its witness") {
    const wire::Wake wake = sub_tlvs<wire::Wake>("load.txt", "fe80::2").back();
    CHECK(wake.suspect == router_id(3));
    CHECK(wake.witness == router_id(2));
}

TEST_CASE("an old Sync has its three steps") {
    const auto syncs = sub_tlvs<wire::Sync>("load.txt", "fe80::3");
    for (const auto step : {wire::Sync::Step::begin, wire::Sync::Step::end}) {
        CHECK(std::ranges::count(syncs, step, &wire::Sync::step) > 0);
    }
    const auto request = std::ranges::find(syncs, wire::Sync::Step::request, &wire::Sync::step);
    REQUIRE(request != syncs.end());
    CHECK(request->addressee == 1);
}

TEST_CASE("old packets give path counts and betweenness") {
    const auto counts = sub_tlvs<wire::PathCounts>("betweenness.txt", "fe80::2").back().counts;
    CHECK(counts == std::vector<std::pair<RouterId, double>>{{router_id(4), 2}});

    // In a square, each router is on half the paths of two ordered pairs.
    Replay replay("betweenness.txt", {2, 4}, {.id = router_id(1), .measure = Measure::betweenness});
    CHECK(replay.run_until(1h).status().loads ==
          std::map<RouterId, Load>{
              {router_id(1), 1}, {router_id(2), 1}, {router_id(3), 1}, {router_id(4), 1}});
}

// A recording cannot meet a new challenge, so a packet with a right MAC counts as stale.
TEST_CASE("old MACs fit their keys and no other") {
    const std::size_t packets = read_capture("macs.txt").size();
    const Counters wrong = counters_with({Key::Algorithm::hmac_sha256, wire::Bytes(32, 0x0C)});
    CHECK(wrong.stale_packets == 0);
    CHECK(wrong.unauthenticated_packets >= packets);

    CHECK(counters_with({Key::Algorithm::hmac_sha256, wire::Bytes(32, 0x0A)}).stale_packets ==
          packets);
    CHECK(counters_with({Key::Algorithm::blake2s128, wire::Bytes(32, 0x0B)}).stale_packets ==
          packets);
}

}  // namespace
}  // namespace babel::test
