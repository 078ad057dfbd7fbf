#include "config/filter.hpp"

#include <algorithm>

namespace config {
namespace {

using babel::Filter;
using babel::PrefixRange;

void set_family(Filter& filter, bool ipv4) {
    if (filter.ipv4.value_or(ipv4) != ipv4) {
        throw Error("this line mixes IPv4 and IPv6; give each its own line");
    }
    filter.ipv4 = ipv4;
}

babel::Prefix read_prefix(Words& words, Filter& filter) {
    const babel::Prefix prefix = words.prefix();
    set_family(filter, prefix.is_ipv4());
    return prefix;
}

template <PrefixRange Filter::*range, bool lower, bool upper>
void read_length(Words& words, Filter& filter) {
    const unsigned length = words.number(0, 255);
    PrefixRange& limits = filter.*range;
    limits.min_length = lower ? std::max(limits.min_length, length) : limits.min_length;
    limits.max_length = upper ? std::min(limits.max_length, length) : limits.max_length;
}

void read_protocol(Words& words, Filter& filter) {
    const auto protocol = static_cast<std::uint8_t>(words.number(0, 255));
    filter.protocol = protocol == 0 ? std::nullopt : std::optional(protocol);
    filter.local = false;
}

void read_local(Words& /*words*/, Filter& filter) {
    filter.protocol.reset();
    filter.local = true;
}

void read_preferred_source(Words& words, Filter& filter) {
    const babel::Address address = words.address();
    set_family(filter, address.is_ipv4());
    filter.preferred_source = address;
}

constexpr Rule<Filter> rules[] = {
    {"ip", [](Words& w, Filter& f) { f.destination.within = read_prefix(w, f); }},
    {"eq", read_length<&Filter::destination, true, true>},
    {"ge", read_length<&Filter::destination, true, false>},
    {"le", read_length<&Filter::destination, false, true>},
    {"src-ip", [](Words& w, Filter& f) { f.source.within = read_prefix(w, f); }},
    {"src-eq", read_length<&Filter::source, true, true>},
    {"src-ge", read_length<&Filter::source, true, false>},
    {"src-le", read_length<&Filter::source, false, true>},
    {"neigh", [](Words& w, Filter& f) { f.neighbour = w.address(); }},
    {"id", [](Words& w, Filter& f) { f.origin = w.router_id(); }},
    {"proto", read_protocol},
    {"local", read_local},
    {"if", [](Words& w, Filter& f) { f.interface = w.interface_name(); }},
    {"allow", [](Words&, Filter& f) { f.metric = {}; }},
    {"deny", [](Words&, Filter& f) { f.metric = babel::Metric::infinity(); }},
    {"metric",
     [](Words& w, Filter& f) { f.metric = babel::Metric::saturated(w.number(1, 0xFFFF)); }},
    {"src-prefix", [](Words& w, Filter& f) { f.new_source = read_prefix(w, f); }},
    {"table", [](Words& w, Filter& f) { f.table = w.export_table(0xFFFF); }},
    {"pref-src", read_preferred_source},
};

bool limits_length(const PrefixRange& range) {
    return range.min_length > 0 || range.max_length < 128;
}

bool is_empty(const PrefixRange& range, bool ipv4) {
    return std::max(range.min_length, range.within ? range.within->length() : 0U) >
           std::min(range.max_length, ipv4 ? 32U : 128U);
}

void warn_of_unused_words(Words& words, const Filter& filter, FilterKind kind) {
    const bool ipv4 = filter.ipv4.value_or(false);
    const bool kernel = kind == FilterKind::redistribute;
    if (is_empty(filter.destination, ipv4) || is_empty(filter.source, ipv4)) {
        words.warn("no prefix can match this line; check its prefixes and lengths");
    }
    if ((filter.neighbour && kind != FilterKind::in) || (filter.origin && kernel) ||
        ((filter.local || filter.protocol) && !kernel)) {
        words.warn(
            "no route can match this line: neigh is for in, proto and local are for "
            "redistribute, and id is for the others");
    }
    if ((filter.new_source && !kernel) ||
        ((filter.table || filter.preferred_source) && kind != FilterKind::install)) {
        words.warn(
            "an action has no effect here: src-prefix is for redistribute, and table and "
            "pref-src are for install");
    }
}

}  // namespace

Filter read_filter(Words& words, FilterKind kind) {
    Filter filter{.statement = words.statement()};
    while (!words.done()) {
        if (!apply_rule(rules, words.keyword(), words, filter)) {
            words.reject_keyword("filter keyword");
        }
    }
    if (!filter.ipv4 && (limits_length(filter.destination) || limits_length(filter.source))) {
        filter.ipv4 = false;
    }
    warn_of_unused_words(words, filter, kind);
    return filter;
}

std::optional<Announcement> redistribute(std::span<const Filter> filters,
                                         const babel::Subject& subject) {
    const Filter* filter = babel::first_match(filters, subject);
    if (subject.key.destination.is_martian() ||
        (filter != nullptr ? !filter->metric.is_finite() : !subject.local)) {
        return std::nullopt;
    }
    Announcement announcement{subject.key, filter != nullptr ? filter->metric : babel::Metric{}};
    if (filter != nullptr && filter->new_source) {
        const bool any = filter->new_source->length() == 0;
        announcement.key.source = any ? babel::Prefix() : *filter->new_source;
    }
    return announcement;
}

}  // namespace config
