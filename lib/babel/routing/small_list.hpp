// A vector that needs no allocation for its first element.
#pragma once

#include <algorithm>
#include <cstdint>
#include <type_traits>
#include <utility>

namespace babel {

template <class Value>
class SmallList {
    static_assert(std::is_trivially_copyable_v<Value>);

public:
    SmallList() = default;
    SmallList(const SmallList& other) {
        reserve(other.size_);
        size_ = other.size_;
        std::copy(other.begin(), other.end(), begin());
    }
    SmallList(SmallList&& other) noexcept { swap(other); }
    SmallList& operator=(SmallList other) noexcept {
        swap(other);
        return *this;
    }
    ~SmallList() { release(); }

    [[nodiscard]] Value* begin() { return capacity_ > 1 ? storage_.many : &storage_.one; }
    [[nodiscard]] const Value* begin() const {
        return capacity_ > 1 ? storage_.many : &storage_.one;
    }
    [[nodiscard]] Value* end() { return begin() + size_; }
    [[nodiscard]] const Value* end() const { return begin() + size_; }
    [[nodiscard]] std::uint32_t size() const { return size_; }
    [[nodiscard]] bool empty() const { return size_ == 0; }

    Value& push_back(Value value) {
        if (size_ == capacity_) {
            reserve(size_ + 1 + size_ / 4);
        }
        return begin()[size_++] = value;
    }

    /// Returns how many went.
    template <class Predicate>
    std::uint32_t erase_if(Predicate doomed) {
        const auto gone =
            static_cast<std::uint32_t>(end() - std::remove_if(begin(), end(), doomed));
        size_ -= gone;
        if (size_ <= 1 && capacity_ > 1) {
            *this = SmallList(*this);
        }
        return gone;
    }

private:
    union Storage {
        Value one{};
        Value* many;
    };

    void reserve(std::uint32_t capacity) {
        if (capacity > capacity_) {
            auto* larger = new Value[capacity];
            std::copy(begin(), end(), larger);
            release();
            storage_.many = larger;
            capacity_ = capacity;
        }
    }

    void release() {
        if (capacity_ > 1) {
            delete[] storage_.many;
        }
    }

    void swap(SmallList& other) noexcept {
        std::swap(storage_, other.storage_);
        std::swap(size_, other.size_);
        std::swap(capacity_, other.capacity_);
    }

    Storage storage_{};
    std::uint32_t size_ = 0;
    std::uint32_t capacity_ = 1;
};

}  // namespace babel
