#include "control/listing.hpp"

#include <algorithm>
#include <functional>

namespace babeld {

RouteWalk::RouteWalk(TableView view, std::optional<babel::Prefix> wanted)
    : view_(view), wanted_(wanted), end_slot_(view.end_slot()) {
    keys_.reserve(wanted ? 0 : end_slot_);
}

std::vector<RouteWalk::Row> RouteWalk::next_slice() {
    const std::size_t stop =
        std::min(end_slot_, next_slot_ + TableView::keys_for_a_route * view_.slice_size);
    for (; next_slot_ < stop; ++next_slot_) {
        if (const auto* destination = view_.at(next_slot_)) {
            gather(destination->key);
        }
    }
    std::vector<Row> rows;
    for (std::size_t work = 0;
         next_slot_ == end_slot_ && !keys_.empty() && work < view_.slice_size;) {
        std::pop_heap(keys_.begin(), keys_.end(), std::greater());
        const babel::RouteKey key = keys_.back();
        keys_.pop_back();
        // A prefix that went and came back may have been gathered from two slots.
        const auto routes = std::exchange(last_, key) == key ? std::vector<babel::RouteStatus>()
                                                             : view_.router.routes_to(key);
        for (const babel::RouteStatus& route : routes) {
            rows.push_back({route, route.local ? "" : interface_of(route.neighbour_id)});
        }
        work += std::max<std::size_t>(routes.size(), 1);
    }
    return rows;
}

void RouteWalk::gather(const babel::RouteKey& key) {
    if (wanted_) {
        const unsigned longest = keys_.empty() ? 0 : keys_.front().destination.length();
        if (!key.destination.contains(*wanted_) || key.destination.length() < longest ||
            view_.router.routes_to(key).empty()) {
            return;
        }
        if (key.destination.length() > longest) {
            keys_.clear();
        }
    }
    keys_.push_back(key);
    std::push_heap(keys_.begin(), keys_.end(), std::greater());
}

std::string_view RouteWalk::interface_of(babel::NeighbourId neighbour) {
    if (!interfaces_.contains(neighbour)) {
        const babel::RouterStatus status = view_.router.status();
        for (const babel::NeighbourStatus& each : status.neighbours) {
            interfaces_.try_emplace(each.id, status.interface(each.interface).name);
        }
    }
    return interfaces_[neighbour];
}

}  // namespace babeld
