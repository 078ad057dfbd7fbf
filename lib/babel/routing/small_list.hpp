// A vector that needs no allocation for its first element.
#pragma once

#include <algorithm>
#include <bit>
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
        if (other.size_ > 1) {
            storage_.many = new Value[room_for(other.size_)];
        }
        size_ = other.size_;
        std::copy(other.begin(), other.end(), begin());
    }
    SmallList(SmallList&& other) noexcept { swap(other); }
    SmallList& operator=(SmallList other) noexcept {
        swap(other);
        return *this;
    }
    ~SmallList() { release(); }

    [[nodiscard]] Value* begin() { return size_ > 1 ? storage_.many : &storage_.one; }
    [[nodiscard]] const Value* begin() const { return size_ > 1 ? storage_.many : &storage_.one; }
    [[nodiscard]] Value* end() { return begin() + size_; }
    [[nodiscard]] const Value* end() const { return begin() + size_; }
    [[nodiscard]] std::uint32_t size() const { return size_; }
    [[nodiscard]] bool empty() const { return size_ == 0; }

    Value& push_back(Value value) {
        if (size_ == room_for(size_)) {
            auto* larger = new Value[room_for(size_ + 1)];
            std::copy(begin(), end(), larger);
            release();
            storage_.many = larger;
        }
        ++size_;
        return end()[-1] = value;
    }

    /// Returns how many went.
    template <class Predicate>
    std::uint32_t erase_if(Predicate doomed) {
        const auto gone =
            static_cast<std::uint32_t>(end() - std::remove_if(begin(), end(), doomed));
        if (size_ > 1 && size_ - gone <= 1) {
            const Storage inside{*begin()};
            release();
            storage_ = inside;
        }
        size_ -= gone;
        return gone;
    }

private:
    union Storage {
        Value one{};
        Value* many;
    };

    /// A list of this size has at least so much room: its size, rounded up to three binary digits.
    static std::uint32_t room_for(std::uint32_t size) {
        const std::uint32_t step = std::max(std::bit_floor(size) / 4, 1U);
        return std::max((size + step - 1) / step * step, 1U);
    }

    void release() {
        if (size_ > 1) {
            delete[] storage_.many;
        }
    }

    void swap(SmallList& other) noexcept {
        std::swap(storage_, other.storage_);
        std::swap(size_, other.size_);
    }

    Storage storage_{};
    std::uint32_t size_ = 0;
};

}  // namespace babel
