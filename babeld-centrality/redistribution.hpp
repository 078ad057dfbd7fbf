// Has the Router announce the addresses and kernel routes that the filters allow, and whatever the
// operator has announced or withdrawn since the start.
#pragma once

#include <map>
#include <optional>
#include <span>

#include "babel/router.hpp"
#include "config/config.hpp"
#include "config/filter.hpp"
#include "kernel_route.hpp"
#include "links.hpp"

namespace babeld {

class Redistribution {
public:
    static constexpr std::size_t max_overrides = 65536;

    Redistribution(const config::Config& config, const Links& links, babel::Router& router)
        : config_(config), links_(links), router_(router) {}

    [[nodiscard]] bool allows(const KernelRoute& route) const;
    /// Whether adding or deleting the route can change what is announced.
    [[nodiscard]] bool depends_on(const KernelRoute& route) const;

    /// Takes every route that it `allows`, and looks at the links' addresses again.
    void update(std::span<const KernelRoute> routes, babel::Time now);

    /// Without a metric, a prefix that the filters offer or offered follows them again, and any
    /// other gets 0. Both throw a config::Error if they refuse.
    void announce(const babel::RouteKey& key, std::optional<babel::Metric> metric, babel::Time now);
    /// Until `announce`, whatever the kernel's tables do meanwhile.
    void withdraw(const babel::RouteKey& key, babel::Time now);

private:
    using Metrics = std::map<babel::RouteKey, babel::Metric>;

    [[nodiscard]] bool is_imported(const KernelRoute& route) const;
    [[nodiscard]] std::optional<config::Announcement> offer_of(const KernelRoute& route) const;
    void set_override(const babel::RouteKey& key, babel::Metric metric);
    void tell_router(const babel::RouteKey& key, babel::Time now);

    const config::Config& config_;
    const Links& links_;
    babel::Router& router_;
    /// By the filters.
    Metrics offered_;
    /// By the operator; infinite for a withdrawal.
    Metrics overrides_;
};

}  // namespace babeld
