// Every router's table and status at one instant (docs/formats.md, "Dump").
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "trace/network.hpp"

namespace trace {

/// The part of `babelctl status --json` that dumps are read for.
struct Status {
    struct Interface {
        std::string name;
        double hello_interval = 0;
        double load = 0;

        friend bool operator==(const Interface&, const Interface&) = default;
    };

    std::string router_id;
    double load = 0;
    /// By router-id.
    std::map<std::string, double> loads;
    std::vector<Interface> interfaces;

    friend bool operator==(const Status&, const Status&) = default;
};

struct RouterDump {
    struct Route {
        PrefixId prefix = 0;
        Hop hop;

        friend bool operator==(const Route&, const Route&) = default;
    };

    Node node = 0;
    std::vector<Route> routes;
    /// Unset for a stock daemon.
    std::optional<Status> status;

    friend bool operator==(const RouterDump&, const RouterDump&) = default;
};

struct Dump {
    Network network;
    std::vector<Node> failed_nodes;
    std::vector<LinkId> failed_links;
    /// One for each living node, in order.
    std::vector<RouterDump> routers;

    friend bool operator==(const Dump&, const Dump&) = default;
};

/// Both throw graph::InputError.
void write_dump(const std::filesystem::path& folder, const Dump& dump);
[[nodiscard]] Dump read_dump(const std::filesystem::path& folder);

}  // namespace trace
