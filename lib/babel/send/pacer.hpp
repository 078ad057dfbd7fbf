// Keeps a long run of updates to the speed at which its receivers read (RFC 8966, section 3.1).
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "babel/types.hpp"

namespace babel {

/// Who has yet to acknowledge which packet.
using Awaited = std::vector<std::pair<NeighbourId, std::uint16_t>>;

/// A burst ends in an Acknowledgment Request, its mark, and two marks may be unanswered. Linux's
/// default socket buffer holds two bursts. What fits in one after a quiet moment gets no mark.
class Pacer {
public:
    /// Updates and requests in a burst.
    static constexpr std::size_t burst_size = 1024;

    /// Counts a burst, and returns whether it needs a mark.
    bool count(std::size_t packets, std::size_t bytes, bool more_to_come, Time now);
    /// An unanswered mark stops counting after a few times as long as the last answer took, and
    /// after `timeout_limit` at the latest.
    void mark(Awaited awaited, Duration timeout_limit, Time now);
    void acknowledge(NeighbourId from, std::uint16_t opaque, Time now);

    /// When the next burst may leave, unless an acknowledgment comes first.
    [[nodiscard]] Time opens_at() const;
    /// It has nothing left to remember.
    [[nodiscard]] bool is_idle(Time now) const;

private:
    struct Mark {
        Awaited awaited;
        Time sent;
    };

    /// Oldest first. Those that no longer count stay a while, since a late answer tells the pace.
    std::vector<Mark> marks_;
    Duration answer_time_{};
    Duration timeout_limit_{};
    /// What the packets since the last mark take of a receiver's buffer.
    std::size_t unmarked_ = 0;
    Time quiet_from_ = Time::min();
};

}  // namespace babel
