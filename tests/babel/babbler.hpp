// Makes damaged and absurd packets from a source of numbers, random or a fuzzer's.
#pragma once

#include "babel/bench.hpp"
#include "babel/wire/profile.hpp"
#include "babel/wire/writer.hpp"

namespace babel::test {

/// Draws from few values, extreme ones among them, so that TLVs meet each other's state.
template <class Source>
class Babbler {
public:
    explicit Babbler(Source source) : source_(source) {}

    [[nodiscard]] const Source& source() const { return source_; }

    std::size_t below(std::size_t limit) { return source_.next() % limit; }

    template <class Value>
    Value any(std::initializer_list<Value> values) {
        return values.begin()[below(values.size())];
    }

    wire::Bytes datagram(std::size_t neighbour) {
        wire::PacketWriter writer(1400);
        for (std::size_t count = 1 + below(4); count > 0; --count) {
            if (below(4) == 3) {
                writer.add(digest(neighbour));
            }
            writer.add(tlv(neighbour));
        }
        wire::Bytes bytes = writer.take().at(0);
        for (auto damage = any({0, 0, 0, 1, 3, 40}); damage > 0; --damage) {
            bytes[below(bytes.size())] = any<std::uint8_t>({0, 1, 0x80, 0xFF, octet(), octet()});
        }
        if (below(30) == 0) {
            bytes.resize(below(2 * bytes.size()), octet());
        }
        return bytes;
    }

    RouteKey prefix() {
        RouteKey made = key(any({"2001:db8:1::/48", "::/0", "10.0.0.0/8", "fd00::a", "fd01::/32"}));
        if (below(8) == 7) {
            made.source = key(made.destination.is_ipv4() ? "10.1.0.0/16" : "fd02::/16").destination;
        }
        return made;
    }
    std::uint16_t number() { return any<std::uint16_t>({0, 1, 2, 400, 0x8000, 0xFFFE, 0xFFFF}); }
    Metric metric() { return {any<std::uint16_t>({0, 1, 96, 100, 300, 0xF000, 0xFFFE, 0xFFFF})}; }

private:
    std::uint8_t octet() { return static_cast<std::uint8_t>(source_.next()); }
    Centiseconds interval() { return Centiseconds(number()); }
    wire::Timestamp stamp() { return any<wire::Timestamp>({0, 1, 1080'000'000, 0x8000'0000, ~0U}); }
    RouterId id() { return any({self, origin, origin, other_origin, RouterId{}}); }
    Load amount() { return any<Load>({0, 0x1p-255, 1e-6, 1, 1000, 0x1p128, 0x1p255}); }

    std::string profile() {
        wire::Profile made{below(2) == 0, {id()}};
        made.neighbours.assign(below(2), id());
        for (std::size_t count = below(4); count > 0; --count) {
            made.claims.push_back({timers::Range::around(interval()),
                                   static_cast<timers::Pace>(below(3)), amount(),
                                   any<std::uint32_t>({1, 2, 500})});
        }
        return wire::write_profile(made);
    }

    wire::PageNumber page() { return pages_[below(2)] - any<std::uint32_t>({0, 1, 2, 0xFFFF}); }

    wire::Digest digest(std::size_t neighbour) {
        const wire::PageNumber count = pages_[neighbour] +=
            any<std::uint32_t>({0, 1, 1, 1, 3, ~0U, 70'000});
        return any<wire::Digest>({{count}, {count, count}, {count, count - number()}});
    }

    wire::Item item() {
        return any<wire::Item>(
            {wire::Status{id(), {any<std::uint8_t>({0, 1, 255}), below(2) == 0}},
             wire::Contributions{0xFF, wire::Seconds(number()), {{id(), amount()}}},
             wire::LoadReport{id(), number(), wire::Seconds(number()), amount(), profile()},
             wire::Sync{static_cast<wire::Sync::Step>(below(3)), 0xFF},
             wire::Wake{id(), id(), octet()}, wire::Pause{interval()},
             wire::Missing{{{page(), number()}}}, wire::Whole{page()}, wire::Forgotten{page()}});
    }

    wire::Tlv tlv(std::size_t neighbour) {
        switch (below(16)) {
            case 0:
                return any<wire::Tlv>(
                    {wire::Hello{below(2) == 0, {number()}, interval(), stamp()},
                     wire::Ihu{{}, metric(), interval(), wire::Echo{stamp(), stamp()}},
                     wire::RetractAll{id(), interval()}, wire::AckRequest{number(), interval()},
                     wire::Ack{number()}, wire::RouteRequest{}, wire::RouteRequest{prefix()}});
            case 1:
            case 2:
            case 3:
                return wire::SeqnoRequest{prefix(), id(), {number()}, octet()};
            case 4:
            case 5:
            case 6:
            case 7:
                serials_[neighbour] = below(20) == 0 ? Seqno{number()} : serials_[neighbour].next();
                return wire::Extension{
                    below(20) == 0
                        ? octet()
                        : static_cast<std::uint8_t>(wire::can_load | wire::can_wake |
                                                    (neighbour % 2 == 0 ? wire::can_follow : 0)),
                    serials_[neighbour],
                    {wire::Sync{wire::Sync::Step::begin}, item(), item(),
                     wire::Sync{wire::Sync::Step::end}}};
            default:
                const RouteKey about = prefix();
                return wire::Update{
                    about,      id(),
                    {number()}, metric(),
                    interval(), address(about.destination.is_ipv4() ? "192.0.2.1" : "fe80::1")};
        }
    }

    Source source_;
    std::map<std::size_t, Seqno> serials_;
    std::map<std::size_t, wire::PageNumber> pages_;
};

}  // namespace babel::test
