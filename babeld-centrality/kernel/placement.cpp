#include "kernel/placement.hpp"

#include <limits>

namespace babeld {
namespace {

/// What the kernel gives an IPv6 route of priority 0.
constexpr std::uint32_t default_ipv6_priority = 1024;

}  // namespace

KernelRoute place_route(const config::Config& config, const babel::RouteKey& key,
                        const babel::Forwarding& forwarding, unsigned device,
                        std::string_view interface) {
    KernelRoute route{.key = key, .table = config.export_table, .priority = config.kernel_priority};
    if (config.policy.reflect_metric) {
        route.priority += forwarding.metric.value;
    }
    if (route.priority == 0 && !key.destination.is_ipv4()) {
        route.priority = default_ipv6_priority;
    }
    if (forwarding.kind == babel::Forwarding::Kind::unreachable) {
        // It must hide only shorter prefixes, not another route to the same one.
        route.priority = std::numeric_limits<std::uint32_t>::max();
    }
    if (forwarding.kind != babel::Forwarding::Kind::via) {
        return route;
    }
    route.target = {RTN_UNICAST, device, forwarding.next_hop};
    if (const babel::Filter* filter =
            babel::first_match(config.policy.install, {key, interface, forwarding.origin})) {
        route.table = filter->table.value_or(route.table);
        route.target.preferred_source = filter->preferred_source;
    }
    return route;
}

std::set<std::uint32_t> export_tables(const config::Config& config) {
    std::set<std::uint32_t> tables{config.export_table};
    for (const babel::Filter& filter : config.policy.install) {
        tables.insert(filter.table.value_or(config.export_table));
    }
    return tables;
}

}  // namespace babeld
