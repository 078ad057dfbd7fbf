#include "timers/claims.hpp"

#include <algorithm>
#include <tuple>

namespace timers {

std::vector<Claim> merged(std::vector<Claim> claims) {
    std::sort(claims.begin(), claims.end());
    std::vector<Claim> result;
    for (const Claim& claim : claims) {
        if (!result.empty() &&
            std::tie(claim.range, claim.pace, claim.load) ==
                std::tie(result.back().range, result.back().pace, result.back().load)) {
            result.back().count += claim.count;
        } else {
            result.push_back(claim);
        }
    }
    return result;
}

void Claims::add(std::span<const Claim> claims, bool own) {
    Router router{claims_.size(), claims.size(), 0, own};
    for (const Claim& claim : claims) {
        router.part += claim.count / static_cast<double>(claim.range.base.count());
        claims_.push_back(claim);
    }
    budget_ += router.part;
    largest_ = router.part > largest_.part ? router : largest_;
}

double Claims::scale() const {
    std::vector<Claim> counted = claims_;
    if (largest_.part > largest_part * (budget_ - largest_.part)) {
        const auto first = counted.begin() + static_cast<std::ptrdiff_t>(largest_.first);
        const auto last = first + static_cast<std::ptrdiff_t>(largest_.count);
        if (largest_.own) {
            counted = std::vector(first, last);
        } else {
            counted.erase(first, last);
        }
    }
    return solve_scale(merged(std::move(counted)));
}

}  // namespace timers
