// Which of a neighbour's pages we have. See "Saying it once" in docs/reference/protocol.md.
#pragma once

#include <optional>
#include <vector>

#include "babel/wire/extension.hpp"

namespace babel {

/// It counts what the neighbour sent, and not what we kept of it, so it needs no room for each
/// route. A digest that shows nothing missing stands for a repetition of all that was said.
class Follower {
public:
    enum class Reading : std::uint8_t {
        current,
        /// What follows the digest is older than something already read.
        overtaken,
        /// Its number has nothing to do with those before: `start_over`, and then it is current.
        foreign,
    };

    /// More losses than this are not worth repairing one by one.
    static constexpr std::size_t max_gaps = 1024;

    [[nodiscard]] Reading judge(const wire::Digest& digest) const;
    /// Takes a digest that is not `overtaken`. What it shows to be missing is asked for by
    /// `ask_by`.
    void read(const wire::Digest& digest, Time ask_by, Time now);
    /// What we hold is in doubt, and a whole is to be asked for by `ask_by`. Without `keep_count`,
    /// that waits for the next digest.
    void start_over(bool keep_count, Time ask_by, Time now);

    void note(const wire::Whole& whole);
    /// True once for each `start_over`, when every page of a later whole has been read.
    [[nodiscard]] bool take_completion();
    /// A page that we lack can no longer be had.
    [[nodiscard]] bool is_stranded_by(const wire::Forgotten& forgotten) const;

    [[nodiscard]] bool is_following() const { return count_.has_value(); }
    /// We hold all that the latest digest counts.
    [[nodiscard]] bool is_in_step() const { return count_ && gaps_.empty() && !wants_whole_; }
    /// When that last held, a whole aside.
    [[nodiscard]] Time confirmed_at() const;
    /// The silence until then is not the neighbour's fault.
    void excuse_until(Time time) { excused_until_ = std::max(excused_until_, time); }

    /// When a request is due.
    [[nodiscard]] Time deadline() const { return count_ && !is_in_step() ? ask_by_ : never; }
    /// What is missing, of which the next request is due at `again`.
    [[nodiscard]] wire::Missing take_request(Time again);

    /// We have had to leave out something that it said, and are to start over by then.
    void retry_by(Time time) { retry_at_ = std::min(retry_at_, count_ ? time : never); }
    [[nodiscard]] Time retry_at() const { return retry_at_; }

private:
    struct Gap {
        wire::PageNumber first = 0;
        std::uint32_t length = 0;
        /// When the digest before it was read.
        Time since;
    };

    void fill(wire::PageNumber page);

    /// The highest in any digest, and in one that came with routes or load.
    std::optional<wire::PageNumber> count_;
    wire::PageNumber applied_ = 0;
    /// Oldest first.
    std::vector<Gap> gaps_;
    Time heard_at_;
    Time excused_until_;
    Time ask_by_ = never;
    Time retry_at_ = never;

    bool wants_whole_ = false;
    wire::PageNumber whole_after_ = 0;
    bool whole_ended_ = false;
};

}  // namespace babel
