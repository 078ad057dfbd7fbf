// Numbers the names of nodes in the order in which they come.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "graph/graph.hpp"

namespace graph {

/// Small whole numbers, which most large files use, are looked up by value and the rest by hash.
class NameTable {
public:
    /// Says how many names there may be at most. Call it before `add`, if at all.
    void expect(std::size_t names);

    /// Starts to load what `add` will read.
    void prefetch(std::string_view name) const;
    /// A new name gets the next number.
    Node add(std::string_view name);
    [[nodiscard]] std::optional<Node> find(std::string_view name) const;

    [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
    /// Whether no name needed the hash.
    [[nodiscard]] bool all_small_numbers() const { return hashed_ == 0; }
    /// The nodes by the value of their names; empty unless all are whole numbers.
    [[nodiscard]] std::vector<Node> numeric_order() const;

    /// Leaves the table empty.
    [[nodiscard]] std::vector<std::string> release();

private:
    static constexpr Node none = 0xffffffff;

    struct Slot {
        std::uint32_t hash = 0;
        Node node = none;
    };

    [[nodiscard]] std::optional<std::size_t> small_number(std::string_view name) const;
    [[nodiscard]] std::size_t slot_of(std::string_view name, std::uint32_t hash) const;
    void grow();

    std::vector<std::string> names_;
    std::size_t small_limit_ = std::size_t{1} << 16U;
    std::vector<Node> by_value_;
    std::vector<Slot> slots_ = std::vector<Slot>(64);
    std::size_t hashed_ = 0;
};

}  // namespace graph
