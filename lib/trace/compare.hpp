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
        /// On the routes in use. Online load must equal this where all routers compute it.
        double tables = 0;
        /// On all shortest paths of the living topology, split evenly on ties.
        double topology = 0;
        bool matches = true;
        /// The part of `online` that the router calls a guess.
        std::optional<double> estimated;
        /// The part of `tables` that has crossed no stock router, and comes from none. The rest of
        /// `online` must equal this.
        double exact = 0;
        /// `online` is betweenness. `topology` and `exact` then follow all shortest paths, each
        /// with an equal share.
        bool betweenness = false;
    };

    /// What `observer` holds of another router's load is wrong, missing or left over.
    struct WrongView {
        Node observer = 0;
        std::string router_id;
        /// Unset if no living router has that id.
        std::optional<Node> subject;
        std::optional<double> seen;
        /// Unset if it is outside the observer's island.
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
    /// The largest relative error of an exact part against the tables, and of a whole online load
    /// against the topology.
    double tables_error = 0;
    double topology_error = 0;
    /// Of online against topology load; of the tables' if no router reports one.
    std::optional<double> spearman;
    /// Of online load against the tables', over the routers that report one.
    std::optional<double> tables_spearman;

    [[nodiscard]] bool ok() const;
};

/// Each node sends `sent[node]` to each other, or if that is empty, the weight that it reports.
/// Costs O(nodes * prefixes), and the topology's load.
[[nodiscard]] Comparison compare(const Dump& dump, double tolerance = load_tolerance,
                                 std::vector<double> sent = {});

/// A sentence for each fault, with the network's own names; at most `limit` of each kind.
[[nodiscard]] std::vector<std::string> describe_faults(const Comparison& comparison,
                                                       const Network& network,
                                                       std::size_t limit = 10);

[[nodiscard]] std::string to_json(const Comparison& comparison, const Network& network);

}  // namespace trace
