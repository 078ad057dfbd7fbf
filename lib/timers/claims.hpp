// The claims of a whole network on the Hello budget, router by router.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "timers/budget.hpp"

namespace timers {

/// Sorted, with equal claims counted together.
[[nodiscard]] std::vector<Claim> merged(std::vector<Claim> claims);

/// Every link has two ends, so no router puts much more into the budget than all the others
/// together. One that claims to has a budget of its own.
class Claims {
public:
    /// How many times the part of all the others a router may have.
    static constexpr double largest_part = 1.5;

    /// One router's. `own` are those of the router that asks for the scale.
    void add(std::span<const Claim> claims, bool own);
    [[nodiscard]] std::size_t size() const { return claims_.size(); }
    /// As `solve_scale`.
    [[nodiscard]] double scale() const;

private:
    struct Router {
        std::size_t first = 0;
        std::size_t count = 0;
        /// Hellos in a unit of time, at the base intervals.
        double part = 0;
        bool own = false;
    };

    std::vector<Claim> claims_;
    double budget_ = 0;
    Router largest_;
};

}  // namespace timers
