// A buggy router beside a simulated network.
#pragma once

#include <array>
#include <string_view>

#include "babel/wire/writer.hpp"
#include "sim/checks.hpp"

namespace sim {

/// It joins one link, keeps its adjacency up with Hellos and IHUs, and answers nothing. No route to
/// the network's prefixes crosses it, so none may suffer.
class Rogue {
public:
    enum class Fault : std::uint8_t {
        seqno_storm,
        route_leak,
        /// Ever new prefixes, each retracted at once.
        prefix_churn,
        pauses,
        wakes,
        request_flood,
        /// Its cost, its capabilities and its Hello seqno keep changing.
        flapping,
        invented_load,
    };

    static constexpr std::array<std::string_view, 8> names{"a storm of seqno requests",
                                                           "a route leak",
                                                           "ever new prefixes",
                                                           "endless Pauses",
                                                           "made-up Wakes",
                                                           "a request flood",
                                                           "a flapping link",
                                                           "made-up loads"};

    /// Small enough for a leak to fill, and ample for the networks of the random scenarios.
    static constexpr babel::Limits limits{.routes = 600, .sources = 600, .requests = 64};

    Rogue(Fault fault, LinkId link, Random random) : fault_(fault), link_(link), random_(random) {}

    /// Runs the simulation while the rogue speaks, and says if any pair was broken meanwhile.
    [[nodiscard]] Finding pester(Simulation& simulation, Duration duration);
    /// The same, until all pairs have been whole for five seconds. None may be broken at `limit`.
    [[nodiscard]] Finding pester_until_whole(Simulation& simulation, Duration limit);

private:
    void speak(Simulation& simulation);
    void misbehave(const Simulation& simulation, babel::wire::PacketWriter& writer,
                   std::vector<babel::wire::Item>& items);

    Fault fault_;
    LinkId link_;
    Random random_;
    std::uint32_t ticks_ = 0;
    babel::Seqno hello_;
    babel::Seqno serial_;
    /// The last of the seqnos or prefixes that it makes up.
    std::uint16_t count_ = 0;
};

/// Runs the simulation, and says if any pair was broken at the end of any `step`.
template <class Step>
[[nodiscard]] Finding keeps_delivering(Simulation& simulation, Duration duration, Step step) {
    for (const Time end = simulation.now() + duration; simulation.now() < end;) {
        const Time before = simulation.now();
        step();
        if (Finding broken =
                simulation.last_change() >= before ? check_delivery(simulation) : Finding()) {
            return broken;
        }
    }
    return {};
}

}  // namespace sim
