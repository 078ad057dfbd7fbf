// A set of places in a table, at about two bits each where it is dense.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace babel {

/// A row's place in a `KeyTable`.
using Slot = std::uint32_t;

class SlotSet {
public:
    void insert(Slot slot);
    void insert(const SlotSet& other);
    void erase(Slot slot);
    [[nodiscard]] bool contains(Slot slot) const;
    [[nodiscard]] bool empty() const { return words_.empty(); }

    /// Removes up to `most` slots. Each call goes on where the last one ended, so that no slot
    /// waits for ever while lower ones keep coming.
    SlotSet take(std::size_t most);
    /// The first at or after `slot`, or else the lowest. The set must not be empty.
    [[nodiscard]] Slot next_from(Slot slot) const;
    /// In ascending order.
    [[nodiscard]] std::vector<Slot> list() const;

private:
    struct Word {
        std::uint32_t index = 0;
        std::uint64_t bits = 0;
    };

    [[nodiscard]] std::size_t position(std::uint32_t index) const;
    void add(Word word);

    /// Sorted, and none is zero.
    std::vector<Word> words_;
    Slot next_ = 0;
};

}  // namespace babel
