#include "babel/link/hello_history.hpp"

#include <bit>
#include <utility>

namespace babel {

HelloHistory::Record HelloHistory::record() const {
    return {bits_, static_cast<std::uint8_t>(length_), expected_,
            scheduled_ ? announced(interval_) : Centiseconds{}};
}

void HelloHistory::resume(const Record& record, Duration away, Duration fallback, Time now) {
    if (record.length == 0) {
        return;
    }
    bits_ = record.bits;
    length_ = std::min<unsigned>(record.length, 64);
    expected_ = record.expected;
    scheduled_ = record.interval.count() > 0;
    interval_ = scheduled_ ? record.interval : fallback;
    deadline_ = now + interval_ * 3 / 2;
    // A tuned interval may have gone from its maximum to its minimum meanwhile.
    const Duration longest = std::min(interval_, 4 * fallback);
    uncounted_gap_ = static_cast<int>(std::min<Duration::rep>(4 + 40 * away / longest, 0x4000));
}

bool HelloHistory::is_break(Seqno seqno) const {
    const int ahead = seqno.since(expected_);
    return ever_heard() && (ahead < -16 - presumed_ || ahead > 16 + uncounted_gap_);
}

void HelloHistory::shift(unsigned count) {
    bits_ = count < 64 ? bits_ << count : 0;
    length_ = std::min(length_ + count, 64U);
}

unsigned HelloHistory::receive(Seqno seqno, Duration interval, Duration fallback, Time now) {
    int ahead = ever_heard() ? seqno.since(expected_) : 0;
    ahead = std::clamp(ahead - std::clamp(ahead, 0, std::exchange(uncounted_gap_, 0)), -63, 16);
    presumed_ = 0;
    if (ahead < 0) {
        bits_ >>= -ahead;
        length_ -= std::min(length_, static_cast<unsigned>(-ahead));
    } else {
        shift(static_cast<unsigned>(ahead));
    }
    const unsigned lost = std::min(missed(), length_);
    shift(1);
    bits_ |= 1;
    expected_ = seqno.next();
    scheduled_ |= interval > Duration{};
    if (interval > Duration{} || deadline_ == never) {
        interval_ = interval > Duration{} ? interval : fallback;
        deadline_ = now + interval_ * 3 / 2;
    }
    return lost;
}

bool HelloHistory::expire(Time now) {
    if (now < deadline_) {
        return false;
    }
    const auto overdue = (now - deadline_) / interval_ + 1;
    shift(static_cast<unsigned>(std::min<Duration::rep>(overdue, 64)));
    if (scheduled_) {
        presumed_ = static_cast<int>(std::min<Duration::rep>(presumed_ + overdue, 0x400));
        expected_.value = static_cast<std::uint16_t>(expected_.value + overdue);
    }
    deadline_ += overdue * interval_;
    return true;
}

void HelloHistory::postpone_overdue(Time now) {
    if (deadline_ <= now) {
        deadline_ = now + interval_;
    }
}

void HelloHistory::extend_deadline(Time now) {
    if (ever_heard()) {
        deadline_ = std::max(deadline_, now + interval_ * 3 / 2);
        uncounted_gap_ = std::max(uncounted_gap_, 16);
    }
}

bool HelloHistory::two_of_three() const {
    return std::popcount(bits_ & 0b111) >= 2;
}

unsigned HelloHistory::missed() const {
    return static_cast<unsigned>(std::countr_zero(bits_));
}

double HelloHistory::delivery() const {
    if (bits_ == 0) {
        return 0;
    }
    const unsigned window = std::clamp(length_ - missed(), 1U, 48U);
    return std::popcount(bits_ >> missed() << (64 - window)) / static_cast<double>(window);
}

std::uint16_t HelloHistory::reach() const {
    unsigned reach = 0;
    for (unsigned age = 0; age < 16; ++age) {
        reach = reach << 1 | (bits_ >> age & 1);
    }
    return static_cast<std::uint16_t>(reach);
}

}  // namespace babel
