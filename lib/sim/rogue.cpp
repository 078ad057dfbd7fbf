#include "sim/rogue.hpp"

#include "sim/addressing.hpp"

namespace sim {
namespace {

using namespace std::chrono_literals;
namespace wire = babel::wire;
using babel::Centiseconds;
using babel::Metric;

constexpr Duration tick = 100ms;
constexpr std::uint32_t ticks_in_a_second = 1s / tick;
constexpr Node stranger = 0xFFF000;
constexpr Centiseconds update_interval{400};

babel::RouteKey made_up(std::uint64_t number) {
    babel::Address address = babel::Address::link_local(number);
    address.bytes[0] = 0xFD;
    address.bytes[1] = 0xFF;
    return {babel::Prefix::host(address)};
}

babel::RouteKey key_of(const Simulation& simulation, PrefixId prefix) {
    return {babel::parse_prefix(simulation.network().prefixes[prefix].prefix).value()};
}

}  // namespace

Finding Rogue::pester(Simulation& simulation, Duration duration) {
    return keeps_delivering(simulation, duration, [&] { speak(simulation); });
}

Finding Rogue::pester_until_whole(Simulation& simulation, Duration limit) {
    const Time end = simulation.now() + limit;
    // A router that has just restarted may come and go while its links are coming up.
    for (Time whole_since = simulation.now(); simulation.now() < whole_since + 5s;) {
        speak(simulation);
        if (Finding broken = check_delivery(simulation)) {
            if (simulation.now() >= end) {
                return broken;
            }
            whole_since = simulation.now();
        }
    }
    return {};
}

void Rogue::speak(Simulation& simulation) {
    wire::PacketWriter writer(1400);
    std::vector<wire::Item> items;
    if (ticks_ % ticks_in_a_second == 0) {
        hello_ = hello_.next();
        writer.add(wire::Hello{false, hello_, Centiseconds(100)});
        writer.add(wire::Ihu{{}, {96}, Centiseconds(300)});
        items.emplace_back(wire::Status{router_id(stranger)});
    }
    // Its link is up by then.
    if (ticks_ >= 2 * ticks_in_a_second) {
        misbehave(simulation, writer, items);
    }
    if (!items.empty()) {
        const std::uint8_t capabilities = wire::can_load | wire::can_wake | wire::can_unicast;
        for (const wire::Extension& container : wire::pack(items, capabilities, serial_)) {
            writer.add(container);
        }
    }
    for (wire::Bytes& payload : writer.take()) {
        simulation.inject(link_, stranger, std::move(payload));
    }
    ++ticks_;
    simulation.run_for(tick);
}

void Rogue::misbehave(const Simulation& simulation, wire::PacketWriter& writer,
                      std::vector<wire::Item>& items) {
    const auto nodes = static_cast<Node>(simulation.network().nodes.size());
    const babel::RouterId self = router_id(stranger);
    // Node i announces prefix i. In turn, one at the link and one that may be far away.
    const Node target = ticks_ / (4 * ticks_in_a_second) % 2 == 0
                            ? simulation.network().links[link_].nodes[0]
                            : link_ % nodes;
    const auto anyone = [&] {
        return random_.chance(0.5) ? router_id(random_.below(nodes))
                                   : babel::RouterId{random_.next()};
    };
    switch (fault_) {
        case Fault::seqno_storm:
            if (const babel::Router* origin = simulation.router(target)) {
                wire::SeqnoRequest request{key_of(simulation, target), router_id(target),
                                           origin->seqno(), 64};
                for (int count = ticks_ < 6 * ticks_in_a_second ? 2000 : 20; count > 0; --count) {
                    request.seqno = request.seqno.next();
                    writer.add(request);
                }
            }
            return;
        case Fault::route_leak:
            for (std::uint64_t number = ticks_ % 40; number < 2 * limits.routes; number += 40) {
                writer.add(wire::Update{made_up(number), self, {}, {}, update_interval});
            }
            return;
        case Fault::prefix_churn:
            for (int count = 0; count < 10; ++count, ++count_) {
                writer.add(wire::Update{made_up(count_ + 10U), self, {}, {}, Centiseconds(10)});
                writer.add(
                    wire::Update{made_up(count_), self, {}, Metric::infinity(), Centiseconds(10)});
            }
            return;
        case Fault::pauses:
            items.emplace_back(wire::Pause{Centiseconds(0xFFFF)});
            return;
        case Fault::wakes:
            for (int count = 0; count < 20; ++count) {
                items.emplace_back(wire::Wake{anyone(), anyone(), 64});
            }
            return;
        case Fault::request_flood:
            for (int count = 0; count < 50; ++count) {
                const Node origin = random_.below(nodes);
                const babel::Seqno seqno{static_cast<std::uint16_t>(random_.next())};
                writer.add(
                    wire::SeqnoRequest{key_of(simulation, origin), router_id(origin), seqno, 64});
                writer.add(wire::RouteRequest{made_up(random_.next())});
                writer.add(wire::RouteRequest{});
                writer.add(wire::AckRequest{seqno.value, Centiseconds(1)});
            }
            return;
        case Fault::flapping:
            writer.add(wire::Update{made_up(0), self, {}, {}, update_interval});
            for (int count = 0; count < 20; ++count) {
                hello_ = random_.chance(0.1)
                             ? babel::Seqno{static_cast<std::uint16_t>(random_.next())}
                             : hello_.next();
                writer.add(wire::Hello{false, hello_, Centiseconds(100)});
                writer.add(
                    wire::Ihu{{}, Metric::saturated(random_.below(80'000)), Centiseconds(300)});
                writer.add(wire::Extension{static_cast<std::uint8_t>(random_.below(64)), serial_});
                const auto count_of_pages = static_cast<wire::PageNumber>(random_.below(200'000));
                writer.add(wire::Digest{count_of_pages, count_of_pages - random_.below(3)});
            }
            return;
        case Fault::invented_load:
            for (int count = 0; count < 10; ++count) {
                const wire::Seconds hold(0xFFFF);
                items.emplace_back(wire::Sync{static_cast<wire::Sync::Step>(random_.below(3)),
                                              static_cast<std::uint64_t>(router_id(target))});
                items.emplace_back(wire::LoadReport{anyone(), ++count_, hold, 1e30});
                items.emplace_back(wire::Contributions{
                    static_cast<std::uint64_t>(router_id(target)), hold, {{anyone(), 1e30}}});
            }
            return;
    }
}

}  // namespace sim
