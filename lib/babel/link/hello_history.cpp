#include "babel/link/hello_history.hpp"

#include <bit>
#include <cstdlib>

namespace babel {

bool HelloHistory::is_break(Seqno seqno) const {
    return ever_heard() && std::abs(seqno.since(expected_)) > 16;
}

void HelloHistory::shift(unsigned count) {
    bits_ = count < 64 ? bits_ << count : 0;
    length_ = std::min(length_ + count, 64U);
}

unsigned HelloHistory::receive(Seqno seqno, Duration interval, Duration fallback, Time now) {
    const int ahead = ever_heard() ? std::clamp(seqno.since(expected_), -16, 16) : 0;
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
        expected_.value = static_cast<std::uint16_t>(expected_.value + overdue);
    }
    deadline_ += overdue * interval_;
    return true;
}

void HelloHistory::excuse(Time now) {
    if (deadline_ <= now) {
        deadline_ = now + interval_;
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
