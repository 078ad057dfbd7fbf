// A number of paths. A double would overflow on a grid of 520 by 520 nodes.
#pragma once

#include <cmath>
#include <cstdint>
#include <utility>

namespace offline::flow {

/// Has a double's precision, and a range that no graph can exceed.
class PathCount {
public:
    PathCount() = default;
    /// `count` is 0, or from 1 to 2^256.
    explicit PathCount(double count) : digits_(count) {}

    PathCount& operator+=(PathCount other) {
        if (scale_ == other.scale_) [[likely]] {
            digits_ += other.digits_;
        } else if (scale_ > other.scale_) {
            digits_ += shifted(other.digits_, other.scale_ - scale_);
        } else {
            digits_ = other.digits_ + shifted(digits_, scale_ - other.scale_);
            scale_ = other.scale_;
        }
        carry();
        return *this;
    }

    /// `factor` is from 1 to 2^256.
    PathCount& operator*=(double factor) {
        digits_ *= factor;
        carry();
        return *this;
    }

    friend PathCount operator+(PathCount left, PathCount right) { return left += right; }

    /// The share of `whole` that `part` is.
    friend double operator/(PathCount part, PathCount whole) {
        const double ratio = part.digits_ / whole.digits_;
        return part.scale_ == whole.scale_ ? ratio : shifted(ratio, part.scale_ - whole.scale_);
    }

    /// A ratio of any size, as a fraction from 1/2 to 1 and a power of two.
    [[nodiscard]] std::pair<double, std::int64_t> ratio_to(PathCount other) const {
        int exponent = 0;
        const double fraction = std::frexp(digits_ / other.digits_, &exponent);
        return {fraction, exponent + bits * (scale_ - other.scale_)};
    }

private:
    static constexpr int bits = 256;

    static double shifted(double value, std::int64_t scales) {
        return scales < -8 ? 0 : std::ldexp(value, bits * static_cast<int>(scales));
    }

    void carry() {
        if (digits_ > 0x1p256) [[unlikely]] {
            digits_ *= 0x1p-256;
            ++scale_;
        }
    }

    /// The count is digits_ * 2^(bits * scale_).
    double digits_ = 0;
    std::int64_t scale_ = 0;
};

}  // namespace offline::flow
