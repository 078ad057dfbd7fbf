#include "redistribution.hpp"

#include <algorithm>

namespace babeld {

bool Redistribution::is_imported(const KernelRoute& route) const {
    const auto& tables = config_.import_tables;
    const bool in_table =
        tables.empty() ? route.table == config::main_table
                       : std::find(tables.begin(), tables.end(), route.table) != tables.end();
    return in_table && route.protocol != RTPROT_BABEL;
}

std::optional<config::Announcement> Redistribution::offer_of(const KernelRoute& route) const {
    // A route that drops packets is the usual way to announce an aggregate.
    const auto type = route.target.type;
    if (!is_imported(route) || (type != RTN_UNICAST && type != RTN_UNREACHABLE &&
                                type != RTN_BLACKHOLE && type != RTN_PROHIBIT)) {
        return std::nullopt;
    }
    return config::redistribute(config_.redistribute,
                                {.key = route.key,
                                 .interface = links_.name_of(route.target.link),
                                 .protocol = route.protocol});
}

bool Redistribution::allows(const KernelRoute& route) const {
    return offer_of(route).has_value();
}

bool Redistribution::depends_on(const KernelRoute& route) const {
    // A route that is not allowed may have replaced one that was.
    const auto next = offered_.lower_bound({route.key.destination});
    return allows(route) || (is_imported(route) && next != offered_.end() &&
                             next->first.destination == route.key.destination);
}

void Redistribution::update(std::span<const KernelRoute> routes, babel::Time now) {
    const Metrics before = std::exchange(offered_, {});
    const auto offer = [&](const std::optional<config::Announcement>& found) {
        if (found) {
            auto& best = offered_.try_emplace(found->key, found->metric).first->second;
            best = std::min(best, found->metric);
        }
    };
    for (const auto& route : routes) {
        offer(offer_of(route));
    }
    for (const auto& [index, link] : links_.by_index()) {
        for (const auto& entry : link.addresses) {
            offer(config::redistribute(config_.redistribute,
                                       {.key = {babel::Prefix::host(entry.address)},
                                        .interface = link.name,
                                        .local = true}));
        }
    }

    for (const auto& [key, metric] : before) {
        if (!offered_.contains(key)) {
            tell_router(key, now);
        }
    }
    for (const auto& [key, metric] : offered_) {
        if (const auto old = before.find(key); old == before.end() || old->second != metric) {
            tell_router(key, now);
        }
    }
}

void Redistribution::announce(const babel::RouteKey& key, std::optional<babel::Metric> metric,
                              babel::Time now) {
    if (key.destination.is_martian() || key.source.is_martian()) {
        throw config::Error("link-local, multicast and loopback prefixes are never routed");
    }
    const auto earlier = overrides_.find(key);
    const bool withdrawn = earlier != overrides_.end() && !earlier->second.is_finite();
    if (!metric && (withdrawn || offered_.contains(key))) {
        overrides_.erase(key);
    } else {
        set_override(key, metric.value_or(babel::Metric{}));
    }
    tell_router(key, now);
}

void Redistribution::withdraw(const babel::RouteKey& key, babel::Time now) {
    const auto earlier = overrides_.find(key);
    if (offered_.contains(key)) {
        set_override(key, babel::Metric::infinity());
    } else if (earlier == overrides_.end()) {
        throw config::Error("this router does not announce " + babel::to_string(key));
    } else if (earlier->second.is_finite()) {
        overrides_.erase(earlier);
    }
    tell_router(key, now);
}

void Redistribution::set_override(const babel::RouteKey& key, babel::Metric metric) {
    if (overrides_.size() >= max_overrides && !overrides_.contains(key)) {
        throw config::Error("more than " + std::to_string(max_overrides) +
                            " prefixes are announced or withdrawn through the socket");
    }
    overrides_[key] = metric;
}

void Redistribution::tell_router(const babel::RouteKey& key, babel::Time now) {
    for (const Metrics* metrics : {&overrides_, &offered_}) {
        if (const auto found = metrics->find(key); found != metrics->end()) {
            router_.announce(key, found->second, now);
            return;
        }
    }
    router_.withdraw(key, now);
}

}  // namespace babeld
