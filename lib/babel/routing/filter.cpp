#include "babel/routing/filter.hpp"

#include <fnmatch.h>

namespace babel {
namespace {

/// What `ip route add` gives a route unless told otherwise.
constexpr std::uint8_t boot_protocol = 3;

bool matches(const Filter& filter, const Subject& subject) {
    const bool ipv4 = subject.key.destination.is_ipv4();
    return filter.ipv4.value_or(ipv4) == ipv4 && filter.local == subject.local &&
           (filter.protocol ? filter.protocol == subject.protocol
                            : subject.protocol != boot_protocol) &&
           filter.destination.holds(subject.key.destination) &&
           filter.source.holds(subject.key.source_in_family()) &&
           (!filter.origin || filter.origin == subject.origin) &&
           (!filter.neighbour || filter.neighbour == subject.neighbour) &&
           (!filter.interface || matches_name(*filter.interface, subject.interface));
}

}  // namespace

bool PrefixRange::holds(const Prefix& prefix) const {
    return (!within || within->contains(prefix)) && prefix.length() >= min_length &&
           prefix.length() <= max_length;
}

const Filter* first_match(std::span<const Filter> filters, const Subject& subject) {
    for (const Filter& filter : filters) {
        if (matches(filter, subject)) {
            return &filter;
        }
    }
    return nullptr;
}

bool is_pattern(std::string_view name) {
    return name.find_first_of("*?") != std::string_view::npos;
}

bool matches_name(const std::string& pattern, std::string_view name) {
    if (!is_pattern(pattern)) {
        return pattern == name;
    }
    return !name.empty() && fnmatch(pattern.c_str(), std::string(name).c_str(), 0) == 0;
}

}  // namespace babel
