// Processes that share a job, such as the ranks of MPI.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace sim {

/// The default is one process alone. All members make the same calls in the same order.
struct Team {
    /// From 0, which leads.
    unsigned member = 0;
    unsigned size = 1;
    /// Waits for all members, and returns what each gave.
    std::function<std::vector<std::string>(std::string_view)> gather = [](std::string_view own) {
        return std::vector{std::string(own)};
    };

    [[nodiscard]] bool leads() const { return member == 0; }
    /// Members take turns: this one has `member`, `member + size`, and so on below `count`.
    [[nodiscard]] std::size_t share_of(std::size_t count) const {
        return (count + size - 1 - member) / size;
    }
    [[nodiscard]] std::size_t turn(std::size_t own_index) const {
        return member + own_index * size;
    }

    /// The entries of all members. Their texts hold no zero byte.
    [[nodiscard]] std::map<std::size_t, std::string> merge(
        const std::map<std::size_t, std::string>& own) const;
};

}  // namespace sim
