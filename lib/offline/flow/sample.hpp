// Estimates from a simple random sample of the roots.
#pragma once

#include <cstdint>
#include <vector>

#include "offline/flow/network.hpp"

namespace offline::flow {

class Sample {
public:
    /// Keeps `size` of the roots in `weights`, or all if `size` is 0 or there are no more.
    Sample(std::vector<Weights>& weights, std::size_t size, std::uint64_t seed);

    [[nodiscard]] bool is_partial() const { return size_ < population_; }
    [[nodiscard]] double size() const { return size_; }
    [[nodiscard]] double population() const { return population_; }

    /// Scales a partial sample's sums up to all roots, and gives their standard errors.
    [[nodiscard]] Scores estimate(const Flows& flows) const;

private:
    [[nodiscard]] double standard_error(double sum, double squares) const;

    double size_;
    double population_;
};

}  // namespace offline::flow
