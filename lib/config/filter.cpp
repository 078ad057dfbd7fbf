#include "config/filter.hpp"

#include <algorithm>

namespace config {
namespace {

/// What `ip route add` gives a route unless told otherwise.
constexpr std::uint8_t boot_protocol = 3;

void read_prefix(Words& words, Filter& filter) {
    constexpr std::string_view expected = "a prefix such as 10.0.0.0/8 or 2001:db8::/32";
    filter.within = babel::parse_prefix(words.text(expected));
    if (!filter.within) {
        words.reject(expected);
    }
}

void limit_length(Filter& filter, unsigned min, unsigned max) {
    filter.min_length = std::max(filter.min_length, min);
    filter.max_length = std::min(filter.max_length, max);
}

constexpr Rule<Filter> rules[] = {
    {"ip", read_prefix},
    {"eq",
     [](Words& w, Filter& f) {
         const auto length = w.number(0, 128);
         limit_length(f, length, length);
     }},
    {"le", [](Words& w, Filter& f) { limit_length(f, 0, w.number(0, 128)); }},
    {"ge", [](Words& w, Filter& f) { limit_length(f, w.number(0, 128), 128); }},
    {"proto", [](Words& w, Filter& f) { f.protocol = w.number(1, 255); }},
    {"local", [](Words&, Filter& f) { f.local = true; }},
    {"if", [](Words& w, Filter& f) { f.interface = w.interface_name(); }},
    {"allow", [](Words&, Filter& f) { f.metric = babel::Metric{0}; }},
    {"deny", [](Words&, Filter& f) { f.metric = babel::Metric::infinity(); }},
    {"metric",
     [](Words& w, Filter& f) { f.metric = babel::Metric::saturated(w.number(0, 0xFFFF)); }},
};

constexpr std::string_view unsupported[] = {"src-ip", "src-eq",     "src-le", "src-ge",  "neigh",
                                            "id",     "src-prefix", "table",  "pref-src"};

bool matches_prefix(const Filter& filter, const babel::Prefix& prefix) {
    const bool limits_length = filter.min_length > 0 || filter.max_length < 128;
    if (filter.within ? !filter.within->contains(prefix) : limits_length && prefix.is_ipv4()) {
        return false;
    }
    return prefix.length() >= filter.min_length && prefix.length() <= filter.max_length;
}

bool has_possible_lengths(const Filter& filter) {
    const unsigned shortest = filter.within ? filter.within->length() : 0U;
    const unsigned longest = filter.within && filter.within->is_ipv4() ? 32U : 128U;
    return std::max(filter.min_length, shortest) <= std::min(filter.max_length, longest);
}

bool matches_origin(const Filter& filter, const Candidate& candidate) {
    if (filter.local || !candidate.protocol) {
        return filter.local && !candidate.protocol;
    }
    return filter.protocol ? filter.protocol == candidate.protocol
                           : candidate.protocol != boot_protocol;
}

}  // namespace

Filter read_filter(Words& words) {
    Filter filter;
    while (!words.done()) {
        if (!apply_rule(rules, words.keyword(), words, filter)) {
            words.reject_keyword("filter keyword", unsupported);
        }
    }
    if (filter.local && filter.protocol) {
        throw Error("local selects addresses and proto selects routes; give each its own line");
    }
    if (!has_possible_lengths(filter)) {
        throw Error("no prefix can match this line; check its ip, eq, le and ge");
    }
    return filter;
}

std::optional<babel::Metric> redistribution_metric(std::span<const Filter> filters,
                                                   const Candidate& candidate) {
    if (candidate.prefix.is_martian()) {
        return std::nullopt;
    }
    for (const Filter& filter : filters) {
        if (matches_origin(filter, candidate) && matches_prefix(filter, candidate.prefix) &&
            (!filter.interface || *filter.interface == candidate.interface)) {
            return filter.metric.is_finite() ? std::optional(filter.metric) : std::nullopt;
        }
    }
    return candidate.protocol ? std::nullopt : std::optional(babel::Metric{0});
}

}  // namespace config
