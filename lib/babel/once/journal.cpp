#include "babel/once/journal.hpp"

#include <algorithm>
#include <utility>

#include "babel/routing/key_table.hpp"
#include "babel/wire/reader.hpp"

namespace babel {
namespace {

/// Calls `drops(subject)` for each statement among `tlvs`, and takes out those for which it holds.
/// A subject is a hash of what the statement is about.
template <class Predicate>
void sift(std::vector<wire::Tlv>& tlvs, std::uint64_t seed, Predicate drops) {
    const auto drops_item = [&](wire::Item& item) {
        const auto drops_about = [&](RouterId router, std::uint64_t addressee = 0) {
            const std::uint64_t kind =
                Random(Random(seed + item.index()).next() ^ addressee).next();
            return drops(Random(kind ^ static_cast<std::uint64_t>(router)).next());
        };
        if (auto* given = std::get_if<wire::Contributions>(&item)) {
            std::erase_if(given->amounts, [&](const centrality::Contribution& entry) {
                return drops_about(entry.destination, given->addressee);
            });
            return given->amounts.empty();
        }
        if (auto* paths = std::get_if<wire::PathCounts>(&item)) {
            std::erase_if(paths->counts,
                          [&](const auto& entry) { return drops_about(entry.first); });
            return paths->counts.empty();
        }
        if (const auto* report = std::get_if<wire::LoadReport>(&item)) {
            return drops_about(report->origin);
        }
        return std::holds_alternative<wire::Sync>(item) ||
               (std::holds_alternative<wire::Status>(item) && drops_about({}));
    };
    std::vector<wire::Tlv> kept;
    for (wire::Tlv& tlv : tlvs) {
        if (auto* container = std::get_if<wire::Extension>(&tlv)) {
            for (wire::Item& item : std::exchange(container->items, {})) {
                if (!drops_item(item)) {
                    container->items.push_back(std::move(item));
                }
            }
            if (!container->items.empty()) {
                kept.push_back(std::move(tlv));
            }
        } else if (const auto* update = std::get_if<wire::Update>(&tlv);
                   update != nullptr && !drops(hash_of(update->key, seed))) {
            kept.push_back(std::move(tlv));
        }
    }
    tlvs = std::move(kept);
}

}  // namespace

void Journal::restart(Random& random) {
    Journal fresh;
    fresh.mode_ = mode_;
    fresh.has_said_once_ = has_said_once_;
    fresh.seed_ = random.next();
    fresh.count_ = static_cast<wire::PageNumber>(random.next());
    *this = std::move(fresh);
}

void Journal::set_mode(Mode mode, Random& random) {
    mode_ = mode;
    has_said_once_ |= says_once();
    if (!is_kept()) {
        // A neighbour may follow us without our knowing.
        restart(random);
    }
}

wire::Digest Journal::add(const wire::Bytes& packet, Time now) {
    if (pages_.size() == max_pages) {
        forget_before(pages_[max_pages / 2].sent + Duration(1));
    }
    pages_.push_back({packet, now});
    ++unindexed_;
    issued_ = std::min(issued_ + 1, window);
    ++count_;
    return {count_, count_};
}

void Journal::forget_before(Time time) {
    if (pages_.empty() || pages_.front().sent >= time) {
        return;
    }
    pages_.erase(pages_.begin(), std::ranges::lower_bound(pages_, time, {}, &Page::sent));
    last_on_ = decltype(last_on_)();
    unindexed_ = pages_.size();
}

std::vector<wire::Tlv> Journal::read(wire::PageNumber page) const {
    // With this source, an update that had no Next Hop TLV reads as having none.
    constexpr Address unspecified{};
    const wire::Bytes& packet = pages_[pages_.size() - 1 - (count_ - page)].packet;
    std::vector<wire::Tlv> tlvs =
        wire::read_packet(packet, unspecified).value_or(wire::Packet{}).tlvs;
    for (wire::Tlv& tlv : tlvs) {
        if (auto* update = std::get_if<wire::Update>(&tlv);
            update != nullptr && update->next_hop == unspecified) {
            update->next_hop.reset();
        }
    }
    return tlvs;
}

std::vector<wire::Tlv> Journal::remainder(wire::PageNumber page) {
    for (; unindexed_ > 0; --unindexed_) {
        const wire::PageNumber next = count_ + 1 - static_cast<wire::PageNumber>(unindexed_);
        std::vector<wire::Tlv> tlvs = read(next);
        sift(tlvs, seed_, [&](std::uint64_t subject) {
            last_on_[subject] = next;
            return true;
        });
    }
    std::vector<wire::Tlv> tlvs = read(page);
    sift(tlvs, seed_, [&](std::uint64_t subject) { return last_on_[subject] != page; });
    return tlvs;
}

bool Journal::want_whole_after(wire::PageNumber page) {
    const bool begun = whole_first_ && *whole_first_ - page - 1 < window;
    whole_wanted_ |= !begun;
    return !begun;
}

bool Journal::begin_whole() {
    if (whole_wanted_) {
        whole_first_ = count_ + 1;
        whole_open_ = true;
    }
    return std::exchange(whole_wanted_, false);
}

std::optional<wire::Whole> Journal::end_whole() {
    if (!std::exchange(whole_open_, false) || !whole_first_) {
        return std::nullopt;
    }
    return wire::Whole{*whole_first_};
}

}  // namespace babel
