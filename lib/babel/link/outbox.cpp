#include "babel/link/outbox.hpp"

#include <algorithm>
#include <iterator>

namespace babel {

Parcel& Outbox::parcel_for(const Recipient& to, Time due) {
    Parcel& parcel = to ? unicast_[*to] : multicast_;
    parcel.due = std::min(parcel.due, due);
    return parcel;
}

Parcel Outbox::take_multicast() {
    return std::exchange(multicast_, {});
}

std::vector<std::pair<Address, Parcel>> Outbox::take_unicast(Time now) {
    std::vector<std::pair<Address, Parcel>> due;
    for (auto position = unicast_.begin(); position != unicast_.end();) {
        if (position->second.due <= now) {
            due.emplace_back(position->first, std::move(position->second));
            position = unicast_.erase(position);
        } else {
            ++position;
        }
    }
    return due;
}

void Outbox::acknowledge(NeighbourId from, std::uint16_t opaque) {
    for (auto sent = unconfirmed_.begin(); sent != unconfirmed_.end(); ++sent) {
        if (std::erase(sent->awaited, std::pair(from, opaque)) > 0) {
            if (sent->awaited.empty()) {
                unconfirmed_.erase(sent);
            }
            return;
        }
    }
}

std::vector<Unconfirmed> Outbox::take_overdue(Time now) {
    const auto is_waiting = [&](const Unconfirmed& sent) { return sent.parcel.due > now; };
    const auto first = std::partition(unconfirmed_.begin(), unconfirmed_.end(), is_waiting);
    std::vector<Unconfirmed> overdue(std::make_move_iterator(first),
                                     std::make_move_iterator(unconfirmed_.end()));
    unconfirmed_.erase(first, unconfirmed_.end());
    return overdue;
}

std::uint16_t Outbox::new_opaque() {
    // The counter wraps, and an old entry would then match an unrelated acknowledgment.
    std::erase_if(timed_, [&](const auto& entry) { return entry.first == next_opaque_; });
    return next_opaque_++;
}

std::uint16_t Outbox::new_timed_opaque(Time now) {
    if (timed_.size() == 64) {
        timed_.erase(timed_.begin());
    }
    const std::uint16_t opaque = new_opaque();
    timed_.emplace_back(opaque, now);
    return opaque;
}

std::optional<Time> Outbox::take_sending_time(std::uint16_t opaque) {
    const auto found = std::find_if(timed_.begin(), timed_.end(),
                                    [&](const auto& entry) { return entry.first == opaque; });
    if (found == timed_.end()) {
        return std::nullopt;
    }
    const Time sent = found->second;
    timed_.erase(found);
    return sent;
}

Time Outbox::deadline() const {
    Time earliest = multicast_.due;
    for (const auto& [address, parcel] : unicast_) {
        earliest = std::min(earliest, parcel.due);
    }
    for (const Unconfirmed& sent : unconfirmed_) {
        earliest = std::min(earliest, sent.parcel.due);
    }
    return earliest;
}

}  // namespace babel
