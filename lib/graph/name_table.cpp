#include "graph/name_table.hpp"

#include <algorithm>
#include <utility>

#include "graph/huge_pages.hpp"
#include "primitives/number.hpp"

namespace graph {
namespace {

std::uint32_t hash_of(std::string_view name) {
    return static_cast<std::uint32_t>(std::hash<std::string_view>()(name));
}

}  // namespace

inline std::optional<std::size_t> NameTable::small_number(std::string_view name) const {
    // "007" is another name than "7".
    if (name.empty() || name.size() > 9 || (name[0] == '0' && name.size() > 1)) {
        return std::nullopt;
    }
    const auto value = primitives::parse_number<std::uint32_t>(name);
    return value && *value < small_limit_ ? value : std::nullopt;
}

void NameTable::expect(std::size_t names) {
    small_limit_ = std::max(small_limit_, 2 * names);
    // Only what is used takes memory, but a limit on address space counts it all.
    constexpr std::size_t most = std::size_t{1} << 22U;
    reserve_huge(names_, std::min(names, most));
    reserve_huge(by_value_, std::min(names, most));
}

void NameTable::prefetch(std::string_view name) const {
    if (const auto value = small_number(name); !value) {
        __builtin_prefetch(&slots_[hash_of(name) & (slots_.size() - 1)]);
    } else if (*value < by_value_.size()) {
        __builtin_prefetch(&by_value_[*value]);
    }
}

std::size_t NameTable::slot_of(std::string_view name, std::uint32_t hash) const {
    const std::size_t mask = slots_.size() - 1;
    std::size_t at = hash & mask;
    while (slots_[at].node != none &&
           (slots_[at].hash != hash || names_[slots_[at].node] != name)) {
        at = (at + 1) & mask;
    }
    return at;
}

void NameTable::grow() {
    for (const Slot slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
        if (slot.node != none) {
            slots_[slot_of(names_[slot.node], slot.hash)] = slot;
        }
    }
}

Node NameTable::add(std::string_view name) {
    Node* node = nullptr;
    if (const auto value = small_number(name)) {
        if (*value >= by_value_.size()) {
            by_value_.resize(*value + 1, none);
        }
        node = &by_value_[*value];
    } else {
        if (2 * hashed_ >= slots_.size()) {
            grow();
        }
        const std::uint32_t hash = hash_of(name);
        Slot& slot = slots_[slot_of(name, hash)];
        hashed_ += slot.node == none ? 1 : 0;
        slot.hash = hash;
        node = &slot.node;
    }
    if (*node == none) {
        *node = static_cast<Node>(names_.size());
        names_.emplace_back(name);
    }
    return *node;
}

std::optional<Node> NameTable::find(std::string_view name) const {
    Node node = none;
    if (const auto value = small_number(name)) {
        node = *value < by_value_.size() ? by_value_[*value] : none;
    } else {
        node = slots_[slot_of(name, hash_of(name))].node;
    }
    return node == none ? std::nullopt : std::optional(node);
}

std::vector<Node> NameTable::numeric_order() const {
    std::vector<Node> order;
    order.reserve(names_.size());
    if (all_small_numbers()) {
        std::ranges::remove_copy(by_value_, std::back_inserter(order), none);
        return order;
    }
    std::vector<std::pair<std::int64_t, Node>> numbers;
    for (const std::string& name : names_) {
        const auto number = primitives::parse_number<std::int64_t>(name);
        if (!number) {
            return {};
        }
        numbers.emplace_back(*number, numbers.size());
    }
    std::ranges::sort(numbers);
    for (const auto& number : numbers) {
        order.push_back(number.second);
    }
    return order;
}

std::vector<std::string> NameTable::release() {
    return std::exchange(*this, {}).names_;
}

}  // namespace graph
