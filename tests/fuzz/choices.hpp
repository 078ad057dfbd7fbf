// A fuzzer's input as a source of decisions.
#pragma once

#include <cstdint>
#include <span>

namespace fuzz {

/// Stands in for a random source. One byte is one decision, so a small mutation is a small change.
class Choices {
public:
    explicit Choices(std::span<const std::uint8_t> bytes) : bytes_(bytes) {}

    [[nodiscard]] bool done() const { return bytes_.empty(); }
    [[nodiscard]] std::span<const std::uint8_t> rest() const { return bytes_; }

    /// Zero when there is no more.
    std::uint64_t next() {
        if (done()) {
            return 0;
        }
        const std::uint8_t first = bytes_.front();
        bytes_ = bytes_.subspan(1);
        return first;
    }

private:
    std::span<const std::uint8_t> bytes_;
};

}  // namespace fuzz
