#include "fuzz/scene.hpp"

#include <cmath>

#include "fuzz/fuzzer.hpp"

namespace fuzz {
namespace {

using namespace babel;
using namespace babel::test;

constexpr std::size_t variants = 32;
constexpr std::size_t interfaces = 3;

LinkState usual_link() {
    return {address("fe80::ff"), address("192.0.2.255")};
}

std::string name_of(InterfaceId id) {
    return "eth" + std::to_string(static_cast<int>(id));
}

InterfaceSettings settings_of(std::uint64_t variant) {
    const auto has = [&](unsigned bit) { return (variant >> bit & 1U) != 0; };
    return {.link_quality = has(0),
            .split_horizon = !has(0),
            .hello_policy = has(1) ? timers::Policy::node : timers::Policy::link,
            .fast_repair = !has(2),
            .delay = {.timestamps = has(3), .max_penalty = {96}},
            .unicast = has(4),
            .ipv4_via_ipv6 = has(3)};
}

/// Bringing the links up is more work than most inputs, so it is done once.
const Bench& settled_bench(std::uint64_t variant) {
    static std::map<std::uint64_t, Bench> benches;
    const auto [place, is_new] =
        benches.try_emplace(variant, settings_of(variant), std::vector{0, 1, 2, 2});
    Bench& bench = place->second;
    if (is_new) {
        bench.router.announce(key("fd00::5e1f"), {0}, bench.now);
        bench.say(0, update(1, 100));
        bench.say(2, update(1, 150));
        bench.settle();
    }
    return bench;
}

RouteKey numbered_key(std::size_t number) {
    const auto octet = [&](unsigned shift) { return static_cast<std::uint8_t>(number >> shift); };
    return {Prefix(Address{{0xFD, 1, octet(8), octet(0)}}, 32)};
}

}  // namespace

Scene::Scene(std::uint64_t variant)
    : bench(settled_bench(variant % variants)),
      settings_(settings_of(variant)),
      checked_at_(bench.now) {}

void Scene::step(Babbler& babbler) {
    const std::size_t neighbour = babbler.below(4);
    Script& script = bench.neighbours[neighbour];
    switch (babbler.below(16)) {
        case 0:
        case 1:
        case 2:
            bench.run(babbler.any<Duration>({1us, 5ms, 100ms, 200ms, 700ms, 3s, 3s, 15s}));
            break;
        case 3:
        case 4:
            offer_routes(babbler);
            break;
        case 5:
            script.hellos = babbler.below(2) == 0;
            script.ihus = babbler.below(2) == 0;
            script.acks = babbler.below(2) == 0;
            script.rxcost = std::max(babbler.metric(), Metric{1});
            break;
        case 6:
            change_link(babbler);
            break;
        case 7:
        case 8:
            change_settings(babbler);
            break;
        case 9:
            babbler.below(2) == 0 ? bench.router.announce(babbler.prefix(), {96}, bench.now)
                                  : bench.router.withdraw(babbler.prefix(), bench.now);
            break;
        case 10:
            restart_gracefully(babbler);
            break;
        default:
            bench.say_bytes(neighbour, babbler.datagram(neighbour));
    }
    bench.run({});
}

void Scene::offer_routes(Babbler& babbler) {
    const Script& from = bench.neighbours[babbler.below(4)];
    const std::size_t first = babbler.below(8);
    const auto count = babbler.any<std::size_t>({1, 1, 2, 3, 5, 12, largest_offer});
    wire::Update offer =
        update(babbler.below(4), babbler.metric().value, babbler.any({origin, other_origin}));
    offer.interval = babbler.any({Centiseconds(100), Centiseconds(1600), Centiseconds(60'000)});
    wire::PacketWriter writer(1400);
    for (std::size_t number = first; number < first + count; ++number) {
        offer.key = numbered_key(number);
        writer.add(offer);
    }
    for (const wire::Bytes& payload : writer.take()) {
        bench.router.receive(from.interface, from.address, payload, bench.now);
    }
}

void Scene::change_link(Babbler& babbler) {
    Router& router = bench.router;
    Script& script = bench.neighbours[babbler.below(4)];
    const InterfaceId id = script.interface;
    switch (babbler.below(6)) {
        case 0:
            router.interface_down(id, bench.now);
            break;
        case 1:
            static_cast<void>(router.remove_interface(id, bench.now));
            require(router.add_interface(name_of(id), settings_) == id, "the free id is taken");
            router.interface_up(id, usual_link(), bench.now);
            break;
        case 2:
            router.interface_up(id, {address(babbler.any({"fe80::ff", "fe80::fe"})), {}, 1280},
                                bench.now);
            break;
        case 3:
            script.address.bytes[14] = babbler.below(4);
            break;
        case 4:
            script.seqno = {babbler.number()};
            break;
        default:
            router.interface_up(id, usual_link(), bench.now);
    }
}

void Scene::change_settings(Babbler& babbler) {
    Router& router = bench.router;
    const Script& script = bench.neighbours[babbler.below(4)];
    const auto limit = [&] { return babbler.any<std::uint64_t>({1'000'000, 1, 2, 6}); };
    switch (babbler.below(8)) {
        case 0:
            router.set_limits({limit(), limit(), limit(), limit(), limit()});
            break;
        case 1:
            router.set_drained(babbler.below(2) == 0, bench.now);
            break;
        case 2:
            router.configure_interface(script.interface, settings_of(babbler.below(variants)),
                                       bench.now);
            break;
        case 3:
            router.set_cost(script.interface, script.address,
                            babbler.any<std::optional<Metric>>({{}, Metric{1}, infinity}),
                            bench.now);
            break;
        case 4: {
            RoutingPolicy policy;
            const Filter filter{.origin = babbler.any({origin, other_origin}),
                                .metric = babbler.metric()};
            babbler.any({&policy.in, &policy.out, &policy.install})->push_back(filter);
            policy.duplicate_below = babbler.any({Metric{50}, policy.duplicate_below});
            router.set_policy(policy, bench.now);
            break;
        }
        case 5:
            router.note_dropped_input(bench.now);
            break;
        case 6:
            router.doubt_seqno(bench.now);
            break;
        default:
            // A stall.
            bench.now += babbler.any<Duration>({50ms, 1s, 3s});
    }
}

void Scene::restart_gracefully(Babbler& babbler) {
    bench.router.pause(babbler.any<Duration>({1s, 15s, 120s}), bench.now);
    for (int tries = 0; !bench.router.is_paused(); ++tries) {
        require(tries < 100, "a pause is over within an update interval or so");
        bench.run(tries < 10 ? 20ms : 500ms);
    }
    check();
    const auto saved = decode_snapshot(encode(bench.router.snapshot(bench.now)));
    require(saved.has_value(), "a snapshot reads back");
    bench.now += babbler.any<Duration>({0s, 100ms, 900ms});
    restart(*saved);
}

void Scene::restart(const Snapshot& saved) {
    if (!saved.is_fresh(bench.now)) {
        return;
    }
    bench.router = Router({.id = saved.id, .seed = 2, .explain = true}, bench.now);
    for (std::size_t index = 0; index < interfaces; ++index) {
        const auto id = bench.router.add_interface(name_of(InterfaceId(index)), settings_);
        bench.router.interface_up(id, usual_link(), bench.now);
    }
    bench.router.announce(key("fd00::5e1f"), {0}, bench.now);
    bench.router.resume(saved, bench.now);
    bench.kernel.clear();
    ++restarts;
}

void Scene::check() {
    const RouterStatus status = bench.router.status();
    require(std::isfinite(status.load) && status.load >= 0, "the load is a number");
    require(bench.largest_payload <= 1452, "a packet fits the MTU");
    if (!bench.router.is_busy()) {
        check_routes();
    }
    check_loop_freedom();
}

void Scene::check_routes() const {
    RouteCounts counts;
    for (const RouteStatus& route : bench.router.routes()) {
        ++(route.local ? counts.local : route.selected ? counts.selected : counts.unselected);
        if (route.selected && !route.local) {
            require(route.feasible && route.metric.is_finite() && route.metric > route.advertised,
                    "a selected route is feasible, and dearer than its next hop's");
            const auto held = bench.kernel.find(route.key);
            require(held != bench.kernel.end() && held->second.kind == Forwarding::Kind::via &&
                        held->second.interface == route.interface &&
                        held->second.next_hop == route.next_hop,
                    "the kernel holds each selected route");
        }
    }
    const auto installed =
        std::count_if(bench.kernel.begin(), bench.kernel.end(),
                      [](const auto& entry) { return entry.second.kind == Forwarding::Kind::via; });
    require(std::cmp_equal(installed, counts.selected), "the kernel holds no other route");
    const RouteCounts told = bench.router.status().route_counts;
    require(told.local == counts.local && told.selected == counts.selected &&
                told.unselected == counts.unselected,
            "the status counts the routes");
}

/// RFC 8966, section 3.5.1, judged by what went on the wire and not by the Router's own records.
void Scene::check_loop_freedom() {
    for (const wire::Update& sent : bench.sent<wire::Update>()) {
        if (sent.metric.is_finite()) {
            promises_[sent.key] = {sent, checked_at_};
        }
    }
    bench.mark();
    checked_at_ = bench.now;
    for (const auto& [prefix, promise] : promises_) {
        const auto& [sent, when] = promise;
        for (const RouteStatus& route : bench.router.routes_to(prefix)) {
            // One that has just expired or been retracted may wait in the backlog.
            const bool ending = bench.router.is_busy() && !route.advertised.is_finite();
            require(route.local || !route.selected || ending || route.router_id != sent.router_id ||
                        route.seqno != sent.seqno || route.advertised < sent.metric ||
                        bench.now - when >= 3min,
                    "a selected route cannot lead back through us");
        }
    }
}

void Scene::check_recovery() {
    Router& router = bench.router;
    router.set_limits({});
    router.set_policy({}, bench.now);
    // A newcomer, since the others may have announced intervals of minutes.
    bench.neighbours[0] = {InterfaceId{0}, address("fe80::600d")};
    router.interface_up(InterfaceId{0}, usual_link(), bench.now);
    bench.run(40s);
    wire::Update fresh = update(1, 100, RouterId{0x600D});
    fresh.key = key("2001:db8:600d::/48");
    bench.say(0, fresh);
    bench.run(1s);
    check();
    require(bench.kernel[fresh.key].kind == Forwarding::Kind::via, "the router recovers");

    for (const RouteChange& change : router.shut_down(bench.now).routes) {
        bench.kernel[change.key] = change.after;
    }
    for (const auto& [prefix, forwarding] : bench.kernel) {
        require(forwarding.kind == Forwarding::Kind::none, "no route outlives the router");
    }
}

}  // namespace fuzz
