#include "babel/send/pacer.hpp"

#include <algorithm>

namespace babel {
namespace {

constexpr std::size_t window = 2;
/// What the kernel charges a socket for a packet, beyond its payload.
constexpr std::size_t packet_overhead = 768;
constexpr std::size_t most_unmarked = 24 << 10;
constexpr Duration quiet_time = std::chrono::milliseconds(50);
constexpr Duration shortest_timeout = std::chrono::milliseconds(200);
constexpr Duration longest_timeout = std::chrono::seconds(4);

}  // namespace

bool Pacer::count(std::size_t packets, std::size_t bytes, bool more_to_come, Time now) {
    answer_time_ = is_idle(now) ? Duration{} : answer_time_;
    std::erase_if(marks_, [&](const Mark& mark) { return mark.sent + timeout_limit_ <= now; });
    const bool first = std::exchange(quiet_from_, now + quiet_time) <= now;
    unmarked_ = (first ? 0 : unmarked_) + bytes + packets * packet_overhead;
    return more_to_come || (!first && unmarked_ >= most_unmarked);
}

void Pacer::mark(Awaited awaited, Duration timeout_limit, Time now) {
    unmarked_ = 0;
    timeout_limit_ = std::min(timeout_limit, longest_timeout);
    marks_.push_back({std::move(awaited), now});
}

void Pacer::acknowledge(NeighbourId from, std::uint16_t opaque, Time now) {
    for (auto mark = marks_.begin(); mark != marks_.end(); ++mark) {
        if (std::erase(mark->awaited, std::pair(from, opaque)) > 0 && mark->awaited.empty()) {
            answer_time_ = now - mark->sent;
            // Whoever has read this one has no earlier one left to read.
            marks_.erase(marks_.begin(), mark + 1);
            return;
        }
    }
}

Time Pacer::opens_at() const {
    const Duration timeout = std::min(std::max(3 * answer_time_, shortest_timeout), timeout_limit_);
    return marks_.size() < window ? Time::min() : marks_[marks_.size() - window].sent + timeout;
}

bool Pacer::is_idle(Time now) const {
    return quiet_from_ <= now && (marks_.empty() || marks_.back().sent + timeout_limit_ <= now);
}

}  // namespace babel
