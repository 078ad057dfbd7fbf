// A list of filters in which a route meets only those that can match it.
#pragma once

#include <map>
#include <set>
#include <vector>

#include "babel/routing/filter.hpp"

namespace babel {

/// Each is filed under the first that it has of a prefix, a router-id, a neighbour and the plain
/// name of an interface.
class FilterIndex {
public:
    FilterIndex() = default;
    explicit FilterIndex(std::vector<Filter> filters);

    /// The metric of the first filter that matches, or 0.
    [[nodiscard]] Metric metric_for(const Subject& subject) const {
        const Filter* filter = filters_.empty() ? nullptr : look_up(subject);
        return filter != nullptr ? filter->metric : Metric{};
    }
    /// The first filter that matches, or null.
    [[nodiscard]] const Filter* look_up(const Subject& subject) const;
    /// About the most steps that one route takes, each as long as the test of one filter.
    [[nodiscard]] std::size_t cost() const { return cost_; }

private:
    /// Ascending places in `filters_`.
    using Places = std::vector<std::size_t>;

    Places& file_for(const Filter& filter);

    std::vector<Filter> filters_;
    std::map<Prefix, Places> by_prefix_;
    std::map<RouterId, Places> by_origin_;
    std::map<Address, Places> by_neighbour_;
    std::map<std::string, Places, std::less<>> by_interface_;
    Places unfiled_;
    /// Of the keys of `by_prefix_`, each in its own family.
    std::set<unsigned> lengths_;
    std::size_t cost_ = 0;
};

}  // namespace babel
