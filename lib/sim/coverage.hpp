// How well load is measured, and what it saves, if only a share of the routers is upgraded.
#pragma once

#include <optional>
#include <vector>

#include "sim/rounds.hpp"

namespace sim {

struct CoverageStudy {
    std::vector<bool> upgraded;
    Convergence convergence;
    /// Each node's load with all nodes upgraded.
    std::vector<double> full_load;
    /// The first node that did not converge to its expected load.
    std::optional<graph::Node> first_wrong;
    /// When every upgraded node had heard all final loads.
    double all_at = 0;
    /// The modelled saving if the upgraded nodes tune their Hellos by the policy `node`.
    std::optional<double> saved;
    /// Of the upgraded nodes' loads against their full loads.
    std::optional<double> spearman;
    /// The share by which the sum of those loads falls short of that of their full loads, and of
    /// all full loads times the squared coverage.
    std::optional<double> error;
    std::optional<double> normalized_error;
};

/// Upgrades that share of the nodes, at random, and runs them in rounds. Throws graph::InputError.
[[nodiscard]] CoverageStudy study_coverage(const graph::Graph& graph, RoundsOptions options,
                                           double coverage);

}  // namespace sim
