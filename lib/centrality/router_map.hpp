// A value for each router, in one sorted array.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "centrality/types.hpp"

namespace centrality {

/// Routers come and go rarely, while their tables are searched, walked and copied all the time.
/// Inserting or erasing invalidates references.
template <class Value>
class RouterMap {
public:
    using Entry = std::pair<RouterId, Value>;

    [[nodiscard]] const Value* find(RouterId id) const {
        const std::size_t index = position(id);
        return holds(index, id) ? &entries_[index].second : nullptr;
    }

    Value& operator[](RouterId id) {
        const std::size_t index = position(id);
        if (!holds(index, id)) {
            entries_.emplace(at(index), id, Value{});
        }
        return entries_[index].second;
    }

    void erase(RouterId id) {
        if (const std::size_t index = position(id); holds(index, id)) {
            entries_.erase(at(index));
        }
    }

    /// Returns how many entries went.
    template <class Predicate>
    std::size_t erase_if(Predicate doomed) {
        return std::erase_if(entries_, doomed);
    }

    [[nodiscard]] std::size_t size() const { return entries_.size(); }
    [[nodiscard]] bool empty() const { return entries_.empty(); }
    [[nodiscard]] auto begin() const { return entries_.begin(); }
    [[nodiscard]] auto end() const { return entries_.end(); }
    [[nodiscard]] auto begin() { return entries_.begin(); }
    [[nodiscard]] auto end() { return entries_.end(); }

private:
    [[nodiscard]] std::size_t position(RouterId id) const {
        const auto is_before = [&](const Entry& entry) { return entry.first < id; };
        return static_cast<std::size_t>(std::partition_point(begin(), end(), is_before) - begin());
    }
    [[nodiscard]] bool holds(std::size_t index, RouterId id) const {
        return index < size() && entries_[index].first == id;
    }
    auto at(std::size_t index) { return begin() + static_cast<std::ptrdiff_t>(index); }

    std::vector<Entry> entries_;
};

}  // namespace centrality
