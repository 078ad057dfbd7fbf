// Seeded draws that are the same on every platform, which those of <random>'s distributions and of
// std::shuffle are not.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace primitives {

/// Steele, Lea and Flood's SplitMix64. Eight bytes of state make it cheap to copy.
class Random {
public:
    explicit Random(std::uint64_t seed) : state_(seed) {}

    std::uint64_t next() {
        std::uint64_t value = state_ += 0x9E37'79B9'7F4A'7C15;
        value = (value ^ value >> 30) * 0xBF58'476D'1CE4'E5B9;
        value = (value ^ value >> 27) * 0x94D0'49BB'1331'11EB;
        return value ^ value >> 31;
    }

    /// In [0, bound), with a bias under 2^-32. `bound` is from 1 to 2^32.
    std::uint32_t below(std::size_t bound) { return static_cast<std::uint32_t>(next() % bound); }

    /// In [0, 1).
    double fraction() { return static_cast<double>(next() >> 11U) * 0x1p-53; }

    template <typename T>
    void shuffle(std::vector<T>& items) {
        for (std::size_t left = items.size(); left > 1; --left) {
            std::swap(items[left - 1], items[below(left)]);
        }
    }

private:
    std::uint64_t state_;
};

}  // namespace primitives
