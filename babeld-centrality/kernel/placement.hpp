// Where the configuration wants a route in the kernel.
#pragma once

#include <cstdint>
#include <set>
#include <string_view>

#include "babel/output.hpp"
#include "config/config.hpp"
#include "kernel/kernel_route.hpp"

namespace babeld {

/// For a `forwarding` of the kind `via` or `unreachable`. `device` and `interface` are the kernel's
/// index and name of the outgoing device.
[[nodiscard]] KernelRoute place_route(const config::Config& config, const babel::RouteKey& key,
                                      const babel::Forwarding& forwarding, unsigned device,
                                      std::string_view interface);

/// Every table that may get a route.
[[nodiscard]] std::set<std::uint32_t> export_tables(const config::Config& config);

}  // namespace babeld
