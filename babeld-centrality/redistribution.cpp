#include "redistribution.hpp"

#include <algorithm>

namespace babeld {

bool Redistribution::is_imported(const KernelRoute& route) const {
    const auto& tables = config_.import_tables;
    const bool in_table =
        tables.empty() ? route.table == config::main_table
                       : std::find(tables.begin(), tables.end(), route.table) != tables.end();
    return in_table && route.protocol != RTPROT_BABEL && route.key.source.length() == 0;
}

std::optional<babel::Metric> Redistribution::metric_of(const KernelRoute& route) const {
    // A route that drops packets is the usual way to announce an aggregate.
    const auto type = route.target.type;
    if (!is_imported(route) || (type != RTN_UNICAST && type != RTN_UNREACHABLE &&
                                type != RTN_BLACKHOLE && type != RTN_PROHIBIT)) {
        return std::nullopt;
    }
    return config::redistribution_metric(
        config_.redistribute,
        {route.key.destination, route.protocol, links_.name_of(route.target.link)});
}

bool Redistribution::allows(const KernelRoute& route) const {
    return metric_of(route).has_value();
}

bool Redistribution::depends_on(const KernelRoute& route) const {
    // A route that is not allowed may have replaced one that was.
    return allows(route) || (is_imported(route) && announced_.contains(route.key.destination));
}

void Redistribution::update(std::span<const KernelRoute> routes, babel::Time now) {
    std::map<babel::Prefix, babel::Metric> wanted;
    const auto offer = [&](const babel::Prefix& prefix, std::optional<babel::Metric> metric) {
        if (metric) {
            auto& best = wanted.try_emplace(prefix, *metric).first->second;
            best = std::min(best, *metric);
        }
    };
    for (const auto& route : routes) {
        offer(route.key.destination, metric_of(route));
    }
    for (const auto& [index, link] : links_.by_index()) {
        for (const auto& entry : link.addresses) {
            const auto host = babel::Prefix::host(entry.address);
            offer(host, config::redistribution_metric(config_.redistribute,
                                                      {.prefix = host, .interface = link.name}));
        }
    }

    for (const auto& [prefix, metric] : announced_) {
        if (!wanted.contains(prefix)) {
            router_.withdraw({prefix}, now);
        }
    }
    for (const auto& [prefix, metric] : wanted) {
        const auto before = announced_.find(prefix);
        if (before == announced_.end() || before->second != metric) {
            router_.announce({prefix}, metric, now);
        }
    }
    announced_ = std::move(wanted);
}

}  // namespace babeld
