#include "babel/routing/filter_index.hpp"

#include <algorithm>
#include <utility>

namespace babel {

FilterIndex::FilterIndex(std::vector<Filter> filters) : filters_(std::move(filters)) {
    std::size_t most_alike = 0;
    for (std::size_t place = 0; place < filters_.size(); ++place) {
        Places& alike = file_for(filters_[place]);
        alike.push_back(place);
        most_alike = std::max(most_alike, alike.size());
    }
    cost_ = most_alike + 4 * lengths_.size();
}

FilterIndex::Places& FilterIndex::file_for(const Filter& filter) {
    if (const std::optional<Prefix>& within = filter.destination.within) {
        lengths_.insert(within->length());
        return by_prefix_[*within];
    }
    if (filter.origin) {
        return by_origin_[*filter.origin];
    }
    if (filter.neighbour) {
        return by_neighbour_[*filter.neighbour];
    }
    return filter.interface && !is_pattern(*filter.interface) ? by_interface_[*filter.interface]
                                                              : unfiled_;
}

const Filter* FilterIndex::look_up(const Subject& subject) const {
    std::size_t first = filters_.size();
    const auto try_each = [&](const Places& places) {
        for (auto place = places.begin(); place != places.end() && *place < first; ++place) {
            if (first_match({&filters_[*place], 1}, subject) != nullptr) {
                first = *place;
            }
        }
    };
    const auto try_under = [&](const auto& files, const auto& label) {
        if (const auto found = files.find(label); found != files.end()) {
            try_each(found->second);
        }
    };
    const Prefix& prefix = subject.key.destination;
    for (const unsigned length : lengths_) {
        if (length > prefix.length()) {
            break;
        }
        try_under(by_prefix_, Prefix(prefix.address(), length));
    }
    if (subject.origin) {
        try_under(by_origin_, *subject.origin);
    }
    if (subject.neighbour) {
        try_under(by_neighbour_, *subject.neighbour);
    }
    try_under(by_interface_, subject.interface);
    try_each(unfiled_);
    return first < filters_.size() ? &filters_[first] : nullptr;
}

}  // namespace babel
