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

void Claims::add(std::span<const Claim> claims, bool trusted) {
    routers_.push_back({claims_.size(), claims.size(), trusted});
    claims_.insert(claims_.end(), claims.begin(), claims.end());
}

double Claims::scale() const {
    std::vector<Router> counted = routers_;
    const auto claims_of = [&](const Router& router) {
        return std::span(claims_).subspan(router.first, router.count);
    };
    // Returns whether it has left one out.
    const auto leave_out_by = [&](auto interval_of) {
        const auto rate = [&](const Router& router) {
            double sum = 0;
            for (const Claim& claim : claims_of(router)) {
                sum += claim.count / static_cast<double>(interval_of(claim).count());
            }
            return sum;
        };
        double total = 0;
        for (const Router& router : counted) {
            total += rate(router);
        }
        return std::erase_if(counted, [&](const Router& router) {
                   return !router.trusted && rate(router) > largest_part * (total - rate(router));
               }) > 0;
    };
    const auto solve = [&] {
        std::vector<Claim> all;
        for (const Router& router : counted) {
            all.insert(all.end(), claims_of(router).begin(), claims_of(router).end());
        }
        return solve_scale(merged(std::move(all)));
    };

    leave_out_by([](const Claim& claim) { return claim.range.base; });
    const double scale = solve();
    return leave_out_by([&](const Claim& claim) { return interval_at(claim, scale); }) ? solve()
                                                                                       : scale;
}

}  // namespace timers
