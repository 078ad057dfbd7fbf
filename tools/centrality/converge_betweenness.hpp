// `converge --algorithm betweenness`: its own options, and its output.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "command.hpp"
#include "sim/rounds_betweenness.hpp"

namespace tool {

class BetweennessConvergence {
public:
    void declare(Options& options);
    /// The name of one of its options that was given; empty if none was.
    [[nodiscard]] std::string given_option() const;
    /// Adds the delay and the change to `options`, runs them, and fills `output`.
    void run(const graph::Graph& graph, sim::BetweennessOptions options, Format format,
             bool summary, Output& output) const;

private:
    using Pairs = std::vector<std::pair<std::string, std::string>>;

    [[nodiscard]] graph::Graph changed(const graph::Graph& graph) const;

    std::optional<std::uint32_t> delay_;
    std::vector<std::string> failed_;
    Pairs cut_;
    Pairs joined_;
    double cost_ = 1;
};

}  // namespace tool
