// Keeps one neighbour from using up a table that all share.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>

#include "babel/types.hpp"

namespace babel {

/// Counts what each neighbour has caused. Below the limit anyone may add. Past it, one that has
/// less than an equal share still may, until the table holds twice the limit.
class Quota {
public:
    /// For what we need ourselves.
    static constexpr NeighbourId self{~std::uint32_t{0}};

    [[nodiscard]] bool admits(NeighbourId holder, std::uint64_t used, std::uint64_t limit) const {
        if (used < limit) {
            return true;
        }
        const auto found = counts_.find(holder);
        const bool known = found != counts_.end();
        const std::uint64_t share = limit / std::max<std::size_t>(counts_.size() + !known, 2);
        return used / 2 < limit && (known ? found->second : 0) < share;
    }

    void add(NeighbourId holder) { ++counts_[holder]; }
    void remove(NeighbourId holder) {
        if (const auto found = counts_.find(holder); --found->second == 0) {
            counts_.erase(found);
        }
    }

    /// In place of `remove`, where entries do not record who caused them.
    void halve() {
        for (auto& [holder, count] : counts_) {
            count /= 2;
        }
        std::erase_if(counts_, [](const auto& entry) { return entry.second == 0; });
    }

private:
    std::map<NeighbourId, std::uint64_t> counts_;
};

}  // namespace babel
