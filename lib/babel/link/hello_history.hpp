// Which of a neighbour's recent Hellos of one kind arrived (RFC 8966, appendix A.1).
#pragma once

#include <cstdint>

#include "babel/types.hpp"

namespace babel {

class HelloHistory {
public:
    /// What outlasts a graceful restart.
    struct Record {
        std::uint64_t bits = 0;
        std::uint8_t length = 0;
        Seqno expected;
        /// Zero if the Hellos are unscheduled.
        Centiseconds interval{};
    };

    [[nodiscard]] Record record() const;
    /// Whatever was sent while we were `away` does not count as lost.
    void resume(const Record& record, Duration away, Duration fallback, Time now);

    /// Whether this seqno is so far from the expected one that the sender must have restarted.
    [[nodiscard]] bool is_break(Seqno seqno) const;
    /// `interval` is zero for an unscheduled Hello; `fallback` then serves if none is known.
    /// Returns how many Hellos were lost just before this one.
    unsigned receive(Seqno seqno, Duration interval, Duration fallback, Time now);
    /// Records the Hellos that are overdue. Returns whether there were any.
    bool expire(Time now);
    /// We were not listening: give an overdue Hello one more interval.
    void postpone_overdue(Time now);
    /// Packets were dropped at our end, so a gap before the next Hello is no loss on the link.
    void extend_deadline(Time now);

    [[nodiscard]] Time deadline() const { return deadline_; }
    [[nodiscard]] bool ever_heard() const { return length_ > 0; }
    [[nodiscard]] Duration interval() const { return interval_; }
    [[nodiscard]] bool two_of_three() const;
    /// Hellos missed since the last that arrived; 64 if none is remembered.
    [[nodiscard]] unsigned missed() const;
    /// The share that arrived of up to 48 Hellos before the current run of misses.
    [[nodiscard]] double delivery() const;
    /// The last 16, the latest in the top bit.
    [[nodiscard]] std::uint16_t reach() const;

private:
    void shift(unsigned count);

    /// The latest Hello is bit 0.
    std::uint64_t bits_ = 0;
    unsigned length_ = 0;
    Seqno expected_;
    /// Seqnos taken as used up since the last Hello. A stalled sender has used none of them.
    int presumed_ = 0;
    /// So many Hellos may be missing before the next without counting.
    int uncounted_gap_ = 0;
    /// Without a promised interval the history still ages, but no seqno is taken as used up.
    bool scheduled_ = false;
    Duration interval_{};
    Time deadline_ = never;
};

}  // namespace babel
