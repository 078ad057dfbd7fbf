#include "babel/once/follower.hpp"

#include <algorithm>
#include <cstdlib>

#include "babel/once/journal.hpp"

namespace babel {
namespace {

/// How far `page` is ahead of `other`; negative if behind.
std::int64_t ahead(wire::PageNumber page, wire::PageNumber other) {
    return static_cast<std::int32_t>(page - other);
}

}  // namespace

Follower::Reading Follower::judge(const wire::Digest& digest) const {
    if (!count_ || std::abs(ahead(digest.count, *count_)) > Journal::window ||
        gaps_.size() > max_gaps) {
        return Reading::foreign;
    }
    return ahead(digest.count, applied_) < 0 ? Reading::overtaken : Reading::current;
}

void Follower::read(const wire::Digest& digest, Time ask_by, Time now) {
    if (!count_) {
        count_ = applied_ = whole_after_ = digest.count;
    }
    const bool was_in_step = is_in_step();
    const std::int64_t fresh = ahead(digest.count, *count_);
    if (fresh > 0) {
        gaps_.push_back({*count_ + 1, static_cast<std::uint32_t>(fresh), heard_at_});
        count_ = digest.count;
    }
    if (fresh >= 0) {
        heard_at_ = now;
    }
    if (digest.page) {
        applied_ = digest.count;
        fill(*digest.page);
    }
    if (was_in_step) {
        ask_by_ = ask_by;
    }
}

void Follower::fill(wire::PageNumber page) {
    const auto gap = std::ranges::find_if(
        gaps_, [&](const Gap& other) { return page - other.first < other.length; });
    if (gap == gaps_.end()) {
        return;
    }
    const Gap before{gap->first, page - gap->first, gap->since};
    *gap = {page + 1, gap->length - before.length - 1, gap->since};
    gaps_.insert(gap, before);
    std::erase_if(gaps_, [](const Gap& other) { return other.length == 0; });
}

void Follower::start_over(bool keep_count, Time ask_by, Time now) {
    if (!keep_count) {
        count_.reset();
    }
    applied_ = whole_after_ = count_.value_or(0);
    gaps_.clear();
    heard_at_ = excused_until_ = now;
    ask_by_ = ask_by;
    wants_whole_ = true;
    whole_ended_ = false;
    retry_at_ = never;
}

void Follower::note(const wire::Whole& whole) {
    whole_ended_ |= wants_whole_ && ahead(whole.first, whole_after_) > 0;
}

bool Follower::take_completion() {
    // A page that a later one has replaced comes back without that part, so all are needed.
    if (!whole_ended_ || !gaps_.empty()) {
        return false;
    }
    whole_ended_ = false;
    wants_whole_ = false;
    return true;
}

bool Follower::is_stranded_by(const wire::Forgotten& forgotten) const {
    return !gaps_.empty() && forgotten.last - gaps_.front().first <= Journal::window;
}

Time Follower::confirmed_at() const {
    return std::max(gaps_.empty() ? heard_at_ : gaps_.front().since, excused_until_);
}

wire::Missing Follower::take_request(Time again) {
    ask_by_ = again;
    wire::Missing missing;
    if (wants_whole_ && !whole_ended_) {
        missing.runs.push_back({whole_after_, 0});
    }
    for (const Gap& gap : gaps_) {
        if (missing.runs.size() < wire::Missing::max_runs) {
            missing.runs.push_back({gap.first, static_cast<std::uint16_t>(gap.length)});
        }
    }
    return missing;
}

}  // namespace babel
