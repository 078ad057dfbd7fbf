// The options that say where monitors are and what they sample: `rbc` and `monitors`.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "command.hpp"
#include "offline/rbc/monitor.hpp"

namespace tool {

/// "0.01", "1%" or "1/100"; unset unless it is from 0 to 1.
[[nodiscard]] std::optional<double> parse_fraction(std::string_view text);

/// Makes monitors of places, each with the rate that the user gave it. The graph must outlive it.
class Sampling {
public:
    using Monitor = offline::rbc::Monitor;

    explicit Sampling(const graph::Graph& graph) : names_(graph) {}

    [[nodiscard]] Monitor at(Monitor::Kind kind, std::uint32_t index) const;
    /// Of lists such as "7,12,3-4". `place` names them in messages. Throws graph::InputError.
    [[nodiscard]] std::vector<Monitor> parse(const std::vector<std::string>& lists,
                                             const std::string& place) const;

private:
    friend class SamplingOptions;

    offline::rbc::Names names_;
    double usual_rate_ = 1;
    std::map<std::pair<Monitor::Kind, std::uint32_t>, double> rates_;
};

class SamplingOptions {
public:
    void declare(Options& options);

    [[nodiscard]] offline::rbc::EndPoints ends() const {
        return no_endpoints_ ? offline::rbc::EndPoints::left_out : offline::rbc::EndPoints::counted;
    }
    [[nodiscard]] Sampling open(const graph::Graph& graph, Output& output) const;

private:
    bool no_endpoints_ = false;
    std::vector<std::string> rates_;
    std::string file_;
};

}  // namespace tool
