// The daemon's configuration as plain values. The defaults are babeld's.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "babel/address.hpp"
#include "babel/settings.hpp"
#include "babel/types.hpp"
#include "config/filter.hpp"
#include "timers/policy.hpp"

namespace config {

inline constexpr std::uint32_t main_table = 254;

enum class InterfaceType : std::uint8_t { wired, wireless, tunnel };

/// What a `default` or `interface` line says. Unset means not said, or "auto".
struct InterfaceOptions {
    std::optional<InterfaceType> type;
    std::optional<babel::Metric> rxcost;
    std::optional<bool> link_quality;
    std::optional<bool> split_horizon;
    std::optional<babel::Duration> hello_interval;
    std::optional<babel::Duration> update_interval;
    std::optional<timers::Policy> hello_policy;
    std::optional<bool> fast_repair;
    std::optional<babel::Duration> hello_interval_min;
    std::optional<babel::Duration> hello_interval_max;
    std::optional<babel::Duration> detection_time_min;
};

struct Interface {
    std::string name;
    InterfaceOptions options;
};

/// A Unix socket if `path` is set, else a TCP port on ::1.
struct LocalSocket {
    std::string path;
    std::uint16_t port = 0;
};

struct Config {
    /// In the order of their first mention.
    std::vector<Interface> interfaces;
    InterfaceOptions defaults;
    babel::Duration wireless_hello_interval = std::chrono::seconds(4);
    babel::Duration wired_hello_interval = std::chrono::seconds(4);
    bool all_wireless = false;
    bool wired_split_horizon = true;
    /// Unlike babeld, we act on loss of carrier unless told not to.
    bool link_detect = true;

    std::optional<babel::RouterId> router_id;
    bool random_id = false;
    bool centrality = true;
    babel::LoadWeight load_weight;
    babel::Address group = babel::parse_address(babel::multicast_group).value();
    std::uint16_t port = babel::udp_port;

    std::vector<Filter> redistribute;
    /// The main table if empty.
    std::vector<std::uint32_t> import_tables;
    std::uint32_t export_table = main_table;
    std::uint32_t kernel_priority = 0;
    bool skip_kernel_setup = false;

    std::optional<LocalSocket> local_socket;
    /// An empty path means no such file.
    std::string state_file = "/var/lib/babel-state";
    std::string pid_file = "/var/run/babeld.pid";
    std::string log_file;
    bool daemonise = false;
    unsigned debug = 0;
};

}  // namespace config
