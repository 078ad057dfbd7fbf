// The order in which nodes send within a round.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "graph/graph.hpp"
#include "primitives/random.hpp"

namespace sim {

/// When each node sends. The delays repeat after 64 rounds.
class Timetable {
public:
    Timetable(graph::Node nodes, double jitter, std::uint64_t seed) : rounds_(64) {
        primitives::Random random(seed);
        for (auto& turns : rounds_) {
            for (graph::Node node = 0; node < nodes; ++node) {
                turns.emplace_back(jitter * random.fraction(), node);
            }
            std::ranges::sort(turns);
        }
    }

    /// A message takes a moment, so nodes that send at one instant all do so before any receives.
    template <class Send, class Deliver>
    void play(int round, Send send, Deliver deliver) const {
        const auto& turns = rounds_[static_cast<std::size_t>(round) % rounds_.size()];
        for (std::size_t at = 0; at < turns.size(); ++at) {
            const double time = round + turns[at].first;
            send(turns[at].second, time);
            if (at + 1 == turns.size() || turns[at + 1].first != turns[at].first) {
                deliver(time);
            }
        }
    }

private:
    std::vector<std::vector<std::pair<double, graph::Node>>> rounds_;
};

}  // namespace sim
