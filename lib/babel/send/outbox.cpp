#include "babel/send/outbox.hpp"

#include <algorithm>
#include <iterator>

namespace babel {
namespace {

template <class Value>
std::size_t append(std::vector<Value>& to, const std::vector<Value>& from, std::size_t most) {
    const std::size_t kept = std::min(from.size(), most - std::min(most, to.size()));
    std::copy_n(from.begin(), kept, std::back_inserter(to));
    return from.size() - kept;
}

Time deadline_of(const Transfer& transfer) {
    return transfer.parcels.empty() ? never : transfer.pacer.opens_at();
}

}  // namespace

std::size_t Transfer::add(Parcel parcel, std::size_t most) {
    if (parcel.dump_left > 0) {
        // One that is under way goes on from where it is, or its end might never be reached.
        if (parcels.empty() || parcels.back().dump_left == 0) {
            parcels.push_back({.dump_next = parcel.dump_next});
        }
        parcels.back().dump_left = std::exchange(parcel.dump_left, 0);
    }
    if (!parcel.needs_pacing()) {
        return 0;
    }
    const auto place = std::find_if(parcels.begin(), parcels.end(), [&](const Parcel& other) {
        return other.dump_left > 0 ||
               (other.urgent == parcel.urgent && other.copies_sent == parcel.copies_sent);
    });
    if (place == parcels.end() || place->dump_left > 0) {
        parcels.insert(place, std::move(parcel));
        return 0;
    }
    place->updates.insert(parcel.updates);
    place->repeats.insert(parcel.repeats);
    return append(place->requests, parcel.requests, most) +
           append(place->unknown, parcel.unknown, most);
}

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

std::vector<Recipient> Outbox::ready_transfers(Time now) {
    std::vector<Recipient> ready;
    if (deadline_of(group_transfer_) <= now) {
        ready.emplace_back();
    }
    for (auto entry = transfers_.begin(); entry != transfers_.end();) {
        const Transfer& transfer = entry->second;
        if (deadline_of(transfer) <= now) {
            ready.emplace_back(entry->first);
        }
        const bool over = transfer.parcels.empty() && transfer.pacer.is_idle(now);
        entry = over ? transfers_.erase(entry) : std::next(entry);
    }
    return ready;
}

bool Outbox::has_transfers() const {
    return !group_transfer_.parcels.empty() ||
           std::any_of(transfers_.begin(), transfers_.end(),
                       [](const auto& entry) { return !entry.second.parcels.empty(); });
}

void Outbox::acknowledge(NeighbourId from, std::uint16_t opaque, Time now) {
    group_transfer_.pacer.acknowledge(from, opaque, now);
    for (auto& [address, transfer] : transfers_) {
        transfer.pacer.acknowledge(from, opaque, now);
    }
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
    Time earliest = std::min(multicast_.due, deadline_of(group_transfer_));
    for (const auto& [address, transfer] : transfers_) {
        earliest = std::min(earliest, deadline_of(transfer));
    }
    for (const auto& [address, parcel] : unicast_) {
        earliest = std::min(earliest, parcel.due);
    }
    for (const Unconfirmed& sent : unconfirmed_) {
        earliest = std::min(earliest, sent.parcel.due);
    }
    return earliest;
}

}  // namespace babel
