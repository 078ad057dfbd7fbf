// Which reports belong to our island: the upgraded routers that are joined without a stock one.
// See "Islands" in docs/reference/protocol.md.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "babel/link/interface.hpp"

namespace babel {

/// When an island splits, routes still lead to the other part, so its reports would count until
/// they expire. Whoever may have seen a split therefore calls the roll: it raises a number that all
/// who hear of it copy into their own reports. A little later, reports with a lower one stop
/// counting.
class Island {
public:
    /// Base intervals for a call to cross the island, and for the answers to come back.
    static constexpr int answer_intervals = 24;

    /// Calls the roll if the neighbours have changed in a way that can split us. `mixed`: we know
    /// of both stock routers and other upgraded ones; the call waits for that. `highest` is the
    /// highest number in any report. Returns when to watch again, at the latest.
    Time watch(std::span<const Interface> interfaces, bool mixed, std::uint32_t highest,
               Duration base, Time now);
    /// Returns whether the call is news, which our report must then repeat.
    bool hear(std::uint32_t roll_call, Duration base, Time now);
    /// Stops counting those who have not answered in time.
    void advance(Duration base, Time now);

    [[nodiscard]] std::uint32_t roll_call() const { return latest_; }
    [[nodiscard]] bool counts(std::uint32_t answered) const { return answered >= closed_; }
    [[nodiscard]] Time deadline() const { return deadline_; }

private:
    /// The usable neighbours at the last `watch`, sorted.
    std::vector<NeighbourId> upgraded_;
    std::vector<NeighbourId> stock_;

    /// Anything may have changed while we were not running.
    bool owes_call_ = true;
    Time call_at_ = never;
    std::uint32_t latest_ = 0;
    std::uint32_t closed_ = 0;
    /// The call that closes at `deadline_`.
    std::uint32_t closing_ = 0;
    Time deadline_ = never;
};

}  // namespace babel
