// Has the Router announce the addresses and kernel routes that the filters allow.
#pragma once

#include <map>
#include <optional>
#include <span>

#include "babel/router.hpp"
#include "config/config.hpp"
#include "kernel_route.hpp"
#include "links.hpp"

namespace babeld {

class Redistribution {
public:
    Redistribution(const config::Config& config, const Links& links, babel::Router& router)
        : config_(config), links_(links), router_(router) {}

    [[nodiscard]] bool allows(const KernelRoute& route) const;
    /// Whether adding or deleting the route can change what is announced.
    [[nodiscard]] bool depends_on(const KernelRoute& route) const;

    /// Takes every route that it `allows`, and looks at the links' addresses again.
    void update(std::span<const KernelRoute> routes, babel::Time now);

private:
    [[nodiscard]] bool is_imported(const KernelRoute& route) const;
    [[nodiscard]] std::optional<babel::Metric> metric_of(const KernelRoute& route) const;

    const config::Config& config_;
    const Links& links_;
    babel::Router& router_;
    std::map<babel::Prefix, babel::Metric> announced_;
};

}  // namespace babeld
