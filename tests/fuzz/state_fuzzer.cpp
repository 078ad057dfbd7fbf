// Any bytes as a state file, a router-id file and a restart file, with a good checksum too, and a
// Router that resumes from whatever is accepted.
#include "fuzz/fuzzer.hpp"
#include "fuzz/scene.hpp"
#include "state/id_file.hpp"
#include "state/restart_file.hpp"
#include "state/state_file.hpp"

extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t room);

namespace {

using namespace std::chrono_literals;
using babel::wire::Bytes;
using fuzz::require;

/// Without its checksum. It is about to be restarted from, at the time when every scene begins.
Bytes genuine_file() {
    fuzz::Scene scene(0);
    babel::test::Bench& bench = scene.bench;
    const babel::Time start = bench.now;
    const babel::RouteKey lost = babel::test::key("10.0.0.0/8");
    bench.router.set_cost({}, bench.neighbours[0].address, babel::Metric{200}, bench.now);
    bench.router.announce(lost, {1}, bench.now);
    bench.run(300ms);
    bench.router.withdraw(lost, bench.now);
    bench.router.pause(15s, bench.now);
    bench.run(50ms);
    babeld::Handover handover{"boot",
                              {{"/proc/sys/net/ipv4/ip_forward", "0"}},
                              {{lost, {1}}},
                              bench.router.snapshot(bench.now)};
    handover.snapshot.taken = start - 1s;
    Bytes bytes = babeld::format_restart_file(handover);
    require(babeld::parse_restart_file(bytes).has_value(), "a restart file reads back");
    bytes.resize(bytes.size() - sizeof(std::uint64_t));
    return bytes;
}

void resume_from(const babel::Snapshot& saved) {
    const Bytes encoded = encode(saved);
    const auto again = babel::decode_snapshot(encoded);
    require(again && encode(*again) == encoded, "a snapshot reads back the same");

    fuzz::Scene scene(0);
    scene.restart(saved);
    for (const babel::Duration span : {0ms, 300ms, 6000ms}) {
        scene.bench.run(span);
        scene.check();
    }
    scene.bench.router.pause(15s, scene.bench.now);
    require(
        babel::decode_snapshot(encode(scene.bench.router.snapshot(scene.bench.now))).has_value(),
        "a router that has resumed can restart again");
}

}  // namespace

/// Starts from a valid file now and then, so that no seed has to follow the format.
extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size,
                                               std::size_t room, unsigned seed) {
    static const Bytes genuine = genuine_file();
    if (seed % 8 == 0 && genuine.size() <= room) {
        size = genuine.size();
        std::copy(genuine.begin(), genuine.end(), data);
    }
    return LLVMFuzzerMutate(data, size, room);
}

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    Bytes bytes(data, data + size);
    static_cast<void>(babeld::parse_state(std::string(bytes.begin(), bytes.end())));
    static_cast<void>(babeld::parse_id_file(std::string(bytes.begin(), bytes.end())));
    static_cast<void>(babeld::parse_restart_file(bytes));
    if (const auto saved = babel::decode_snapshot(bytes)) {
        resume_from(*saved);
    }
    babeld::append_checksum(bytes);
    if (const auto handover = babeld::parse_restart_file(bytes)) {
        resume_from(handover->snapshot);
    }
    return 0;
}
