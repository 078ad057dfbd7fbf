#include "babel/routing/slot_set.hpp"

#include <algorithm>
#include <bit>
#include <utility>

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
    const std::size_t first = position(next_ / 64);
    // The first word is met twice: from the place where we stopped, and then up to it.
    std::uint64_t passed =
        first < words_.size() && words_[first].index == next_ / 64 ? bit_of(next_) - 1 : 0;
    for (std::size_t step = 0; !words_.empty() && step <= words_.size() && most > 0; ++step) {
        Word& word = words_[(first + step) % words_.size()];
        const std::uint64_t before = word.bits;
        for (std::uint64_t left = before & ~std::exchange(passed, 0); left != 0 && most > 0;
             --most) {
            next_ = word.index * 64 + static_cast<Slot>(std::countr_zero(left)) + 1;
            word.bits ^= left & -left;
            left &= left - 1;
        }
        if (word.bits != before) {
            taken.add({word.index, before ^ word.bits});
        }
    }
    std::erase_if(words_, [](const Word& word) { return word.bits == 0; });
    if (words_.empty()) {
        *this = {};
    }
    return taken;
}

Slot SlotSet::next_from(Slot slot) const {
    std::size_t at = position(slot / 64);
    std::uint64_t bits = at < words_.size() ? words_[at].bits : 0;
    if (bits != 0 && words_[at].index == slot / 64) {
        bits &= ~(bit_of(slot) - 1);
        at += bits == 0 ? 1 : 0;
    }
    if (bits == 0) {
        at %= words_.size();
        bits = words_[at].bits;
    }
    return words_[at].index * 64 + static_cast<Slot>(std::countr_zero(bits));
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
