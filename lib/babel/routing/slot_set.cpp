#include "babel/routing/slot_set.hpp"

#include <algorithm>
#include <bit>

namespace babel {
namespace {

constexpr std::uint64_t bit_of(Slot slot) {
    return std::uint64_t{1} << slot % 64;
}

}  // namespace

std::size_t SlotSet::position(std::uint32_t index) const {
    if (words_.empty() || words_.back().index < index) {
        return words_.size();
    }
    const auto is_before = [&](const Word& word) { return word.index < index; };
    return static_cast<std::size_t>(std::partition_point(words_.begin(), words_.end(), is_before) -
                                    words_.begin());
}

void SlotSet::add(Word word) {
    const std::size_t at = position(word.index);
    if (at < words_.size() && words_[at].index == word.index) {
        words_[at].bits |= word.bits;
    } else {
        words_.insert(words_.begin() + static_cast<std::ptrdiff_t>(at), word);
    }
}

void SlotSet::insert(Slot slot) {
    add({slot / 64, bit_of(slot)});
}

void SlotSet::insert(const SlotSet& other) {
    for (const Word word : other.words_) {
        add(word);
    }
}

void SlotSet::erase(Slot slot) {
    const std::size_t at = position(slot / 64);
    if (at < words_.size() && words_[at].index == slot / 64 &&
        (words_[at].bits &= ~bit_of(slot)) == 0) {
        words_.erase(words_.begin() + static_cast<std::ptrdiff_t>(at));
    }
}

bool SlotSet::contains(Slot slot) const {
    const std::size_t at = position(slot / 64);
    return at < words_.size() && words_[at].index == slot / 64 &&
           (words_[at].bits & bit_of(slot)) != 0;
}

SlotSet SlotSet::take(std::size_t most) {
    SlotSet taken;
    const std::size_t first = position(next_index_);
    for (std::size_t step = 0; step < words_.size() && most > 0; ++step) {
        Word& word = words_[(first + step) % words_.size()];
        std::uint64_t left = word.bits;
        for (; left != 0 && most > 0; --most) {
            left &= left - 1;
        }
        taken.add({word.index, word.bits ^ left});
        word.bits = left;
        next_index_ = left == 0 ? word.index + 1 : word.index;
    }
    std::erase_if(words_, [](const Word& word) { return word.bits == 0; });
    if (words_.empty()) {
        *this = {};
    }
    return taken;
}

std::vector<Slot> SlotSet::list() const {
    std::vector<Slot> slots;
    for (const Word word : words_) {
        for (std::uint64_t left = word.bits; left != 0; left &= left - 1) {
            slots.push_back(word.index * 64 + static_cast<Slot>(std::countr_zero(left)));
        }
    }
    return slots;
}

}  // namespace babel
