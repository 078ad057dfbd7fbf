// Sets the loads that routers computed online beside those that follow from their tables.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "trace/dump.hpp"
#include "trace/forwarding.hpp"

namespace trace {

/// Relative; absolute for loads under 1.
inline constexpr double load_tolerance = 1e-5;

struct Comparison {
    struct Router {
        Node node = 0;
        /// Unset for a stock daemon.
        std::optional<double> online;
        /// On the routes in use. Online load must equal this.
        double tables = 0;
        /// On all shortest paths of the living topology, split evenly on ties.
        double topology = 0;
        bool matches = true;
    };

    /// What `observer` holds of another router's load is wrong, missing or left over.
    struct WrongView {
        Node observer = 0;
        std::string router_id;
        /// Unset if no living router has that id.
        std::optional<Node> subject;
        std::optional<double> seen;
        /// Unset if the observer cannot reach it.
        std::optional<double> expected;
    };

    /// `node` drops packets for `prefix`, though it is connected to an origin.
    struct BlackHole {
        Node node = 0;
        PrefixId prefix = 0;
        Fate cause = Fate::no_route;
    };

    std::vector<Router> routers;
    std::vector<WrongView> wrong_views;
    std::vector<Loop> loops;
    std::vector<BlackHole> black_holes;
    /// The largest relative error of an online load against the tables, and against the topology.
    double tables_error = 0;
    double topology_error = 0;
    /// Of online against topology load; of the tables' if no router reports one.
    std::optional<double> spearman;

    [[nodiscard]] bool ok() const;
};

/// Costs O(nodes * prefixes), and the topology's load.
[[nodiscard]] Comparison compare(const Dump& dump, double tolerance = load_tolerance);

/// A sentence for each fault, with the network's own names; at most `limit` of each kind.
[[nodiscard]] std::vector<std::string> describe_faults(const Comparison& comparison,
                                                       const Network& network,
                                                       std::size_t limit = 10);

[[nodiscard]] std::string to_json(const Comparison& comparison, const Network& network);

}  // namespace trace
