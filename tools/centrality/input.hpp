// What a command works on: a topology or a folder of dumps, and what each node sends.
#pragma once

#include <optional>
#include <vector>

#include "command.hpp"
#include "trace/dump.hpp"

namespace tool {

struct Input {
    graph::Topology topology;
    /// Set for a folder. The topology is then what lives of its network.
    std::optional<trace::Dump> dump;
    /// What each node sends to each other.
    std::vector<double> sent;
    /// For a folder, each link's cost, whether or not paths are to follow it.
    std::vector<double> costs;
};

/// The positional TOPOLOGY, and --weight.
void declare_topology(Options& options, Arguments& arguments);
/// --directed, for commands that can work on a directed graph.
void declare_directed(Options& options, Arguments& arguments);
void declare_load_weight(Options& options, Arguments& arguments);

/// Adds its notes to `output`.
[[nodiscard]] Input open_input(const Arguments& arguments, Output& output);

/// What `--load-weight` says, or without it what the routers report.
[[nodiscard]] std::vector<double> dump_weights(const Arguments& arguments, const trace::Dump& dump,
                                               Output& output);

}  // namespace tool
