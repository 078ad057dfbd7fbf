// A hash table of rows by prefix, in which each row keeps its place and its address.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "babel/address.hpp"
#include "babel/routing/slot_set.hpp"

namespace babel {

/// The `slot` of a row that is not in use.
inline constexpr Slot no_slot = ~Slot{0};

[[nodiscard]] std::uint64_t hash_of(const RouteKey& key, std::uint64_t seed);

/// A `Row` has a `key`, and a `slot` that starts as `no_slot`. Slots let other structures name a
/// prefix in four octets or one bit, and let long walks pause while the table changes. The table
/// costs 8 to 16 octets a row. Its order does not depend on the seed, which keeps neighbours from
/// choosing prefixes that collide.
template <class Row>
class KeyTable {
    template <class Table>
    struct Iterator {
        Table* table;
        Slot slot;

        auto& operator*() const { return table->row(slot); }
        Iterator& operator++() {
            slot = table->first_from(slot + 1);
            return *this;
        }
        bool operator!=(std::nullptr_t) const { return slot < table->end_; }
    };

public:
    explicit KeyTable(std::uint64_t seed = 0) : seed_(seed) {}

    [[nodiscard]] std::size_t size() const { return size_; }
    /// No slot in use is this high.
    [[nodiscard]] Slot end_slot() const { return end_; }

    /// These give null if there is no such row.
    [[nodiscard]] const Row* at(Slot slot) const {
        return slot < end_ && row(slot).slot == slot ? &row(slot) : nullptr;
    }
    [[nodiscard]] Row* at(Slot slot) { return const_cast<Row*>(std::as_const(*this).at(slot)); }
    [[nodiscard]] const Row* find(const RouteKey& key) const {
        const Slot slot = index_.empty() ? no_slot : index_[place_of(key)];
        return slot == no_slot ? nullptr : &row(slot);
    }
    [[nodiscard]] Row* find(const RouteKey& key) {
        return const_cast<Row*>(std::as_const(*this).find(key));
    }

    Row& operator[](const RouteKey& key) {
        if (2 * size_ >= index_.size()) {
            rehash(std::max<std::size_t>(16, 2 * index_.size()));
        }
        Slot& slot = index_[place_of(key)];
        if (slot == no_slot) {
            slot = allocate();
            row(slot).key = key;
            row(slot).slot = slot;
            ++size_;
        }
        return row(slot);
    }

    /// A walk through the table may erase the row that it is at.
    void erase(Row& doomed) {
        const std::size_t mask = index_.size() - 1;
        std::size_t hole = place_of(doomed.key);
        for (std::size_t at = (hole + 1) & mask; index_[at] != no_slot; at = (at + 1) & mask) {
            if (((at - hash_of(row(index_[at]).key, seed_)) & mask) >= ((at - hole) & mask)) {
                index_[std::exchange(hole, at)] = index_[at];
            }
        }
        index_[hole] = no_slot;
        first_free_ = std::min(first_free_, doomed.slot);
        doomed = {};
        --size_;
    }

    /// Gives back the memory behind the last row.
    void shrink() {
        while (end_ > 0 && at(end_ - 1) == nullptr) {
            --end_;
        }
        chunks_.resize((end_ + chunk_size - 1) / chunk_size);
        std::size_t places = index_.size();
        while (places > 16 && places > 8 * size_) {
            places /= 2;
        }
        if (places != index_.size()) {
            rehash(places);
        }
    }

    [[nodiscard]] auto begin() { return Iterator<KeyTable>{this, first_from(0)}; }
    [[nodiscard]] auto begin() const { return Iterator<const KeyTable>{this, first_from(0)}; }
    [[nodiscard]] std::nullptr_t end() const { return nullptr; }

private:
    static constexpr Slot chunk_size = 32;

    Row& row(Slot slot) { return chunks_[slot / chunk_size][slot % chunk_size]; }
    [[nodiscard]] const Row& row(Slot slot) const {
        return chunks_[slot / chunk_size][slot % chunk_size];
    }

    [[nodiscard]] Slot first_from(Slot slot) const {
        while (slot < end_ && row(slot).slot == no_slot) {
            ++slot;
        }
        return slot;
    }

    /// Where the key is in the index, or would go.
    [[nodiscard]] std::size_t place_of(const RouteKey& key) const {
        const std::size_t mask = index_.size() - 1;
        std::size_t place = hash_of(key, seed_) & mask;
        while (index_[place] != no_slot && row(index_[place]).key != key) {
            place = (place + 1) & mask;
        }
        return place;
    }

    Slot allocate() {
        first_free_ = size_ == end_ ? end_ : first_free_;
        while (at(first_free_) != nullptr) {
            ++first_free_;
        }
        if (first_free_ == end_ && end_++ == chunks_.size() * chunk_size) {
            chunks_.emplace_back(chunk_size);
        }
        return first_free_++;
    }

    void rehash(std::size_t places) {
        index_ = std::vector<Slot>(places, no_slot);
        for (const Row& entry : *this) {
            index_[place_of(entry.key)] = entry.slot;
        }
    }

    std::uint64_t seed_;
    std::vector<std::vector<Row>> chunks_;
    /// Probed linearly, and at most half full.
    std::vector<Slot> index_;
    std::size_t size_ = 0;
    Slot end_ = 0;
    /// No lower slot is free.
    Slot first_free_ = 0;
};

}  // namespace babel
