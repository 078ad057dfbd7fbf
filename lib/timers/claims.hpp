// The claims of a whole network on the Hello budget, router by router.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "timers/budget.hpp"

namespace timers {

/// Sorted, with equal claims counted together.
[[nodiscard]] std::vector<Claim> merged(std::vector<Claim> claims);

/// Every link has two ends, so no router's part in the budget is much above that of all the others
/// together. One that claims so, as what it puts in or what it takes out, is left out.
class Claims {
public:
    /// How many times the part of all the others a router may have.
    static constexpr double largest_part = 1.5;

    /// One router's. Those that are `trusted` are never left out.
    void add(std::span<const Claim> claims, bool trusted);
    [[nodiscard]] std::size_t size() const { return claims_.size(); }
    /// As `solve_scale`.
    [[nodiscard]] double scale() const;

private:
    struct Router {
        std::size_t first = 0;
        std::size_t count = 0;
        bool trusted = false;
    };

    std::vector<Claim> claims_;
    std::vector<Router> routers_;
};

}  // namespace timers
