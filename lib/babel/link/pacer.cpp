#include "babel/link/pacer.hpp"

#include <algorithm>

namespace babel {
namespace {

constexpr std::size_t window = 2;
/// What the kernel charges a socket for a packet, beyond its payload.
constexpr std::size_t packet_overhead = 768;
constexpr std::size_t most_unmarked = 24 << 10;
constexpr Duration quiet_time = std::chrono::milliseconds(50);

}  // namespace

bool Pacer::count(std::size_t packets, std::size_t bytes, bool more_to_come, Time now) {
    std::erase_if(marks_, [&](const Mark& mark) { return mark.expiry <= now; });
    const bool first = std::exchange(quiet_from_, now + quiet_time) <= now;
    unmarked_ = (first ? 0 : unmarked_) + bytes + packets * packet_overhead;
    return more_to_come || (!first && unmarked_ >= most_unmarked);
}

void Pacer::mark(Awaited awaited, Time expiry) {
    unmarked_ = 0;
    marks_.push_back({std::move(awaited), expiry});
}

void Pacer::acknowledge(NeighbourId from, std::uint16_t opaque) {
    std::erase_if(marks_, [&](Mark& mark) {
        return std::erase(mark.awaited, std::pair(from, opaque)) > 0 && mark.awaited.empty();
    });
}

Time Pacer::opens_at() const {
    return marks_.size() < window ? Time::min()
                                  : std::min(marks_.front().expiry, marks_.back().expiry);
}

bool Pacer::is_idle(Time now) const {
    return quiet_from_ <= now && (marks_.empty() || marks_.back().expiry <= now);
}

}  // namespace babel
