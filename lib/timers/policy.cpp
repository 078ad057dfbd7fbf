#include "timers/policy.hpp"

#include <array>
#include <cstddef>

namespace timers {

std::string_view to_string(Policy policy) {
    constexpr std::array<std::string_view, 3> names{"fixed", "node", "link"};
    return names.at(static_cast<std::size_t>(policy));
}

std::optional<Policy> parse_policy(std::string_view text) {
    for (const Policy policy : {Policy::fixed, Policy::node, Policy::link}) {
        if (text == to_string(policy)) {
            return policy;
        }
    }
    return std::nullopt;
}

std::string_view to_string(Reason reason) {
    constexpr std::array<std::string_view, 12> names{
        "fixed", "no-neighbour",   "stock-neighbour", "learning",   "node-load",  "link-load",
        "stub",  "gateway-branch", "lossy-link",      "at-minimum", "at-maximum", "estimated-load"};
    return names.at(static_cast<std::size_t>(reason));
}

}  // namespace timers
