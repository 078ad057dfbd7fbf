// The subcommands. Each returns its output; bad input throws graph::InputError.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "graph/read.hpp"
#include "sim/rounds.hpp"
#include "trace/compare.hpp"
#include "trace/plan.hpp"
#include "trace/table.hpp"

namespace tool {

enum class Format : std::uint8_t { table, csv, json };

struct Arguments {
    /// The topology, trace, folder or model.
    std::string input;
    Format format = Format::table;
    graph::ReadOptions read;
    /// What each node sends to each other, as the user put it; empty if not said.
    std::string load_weight;
    int threads = 0;
    bool normalized = false;
    bool links = false;
    std::string policy = "link";
    bool saving = false;
    double hello = 1;
    /// How many routers to recommend; 0 for none.
    std::size_t upgrade = 0;
    std::string algorithm;
    double coverage = 1;
    sim::RoundsOptions rounds;
    bool summary = false;
    std::vector<std::string> mixes;
    std::vector<std::pair<std::string, std::string>> pairs;
    double tolerance = trace::load_tolerance;
    /// Its seed serves `generate` and `converge` too, and its set `timers`.
    trace::PlanOptions plan;
    std::uint32_t node_count = 30;
    std::optional<std::uint32_t> link_count;
};

struct Output {
    std::string data;
    /// For standard error.
    std::vector<std::string> notes;
    bool check_failed = false;
};

[[nodiscard]] inline std::string render(const trace::Table& table, Format format) {
    if (format == Format::json) {
        return table.json().line();
    }
    return format == Format::csv ? table.csv() : table.text();
}

/// Named values: two columns, or one JSON object.
[[nodiscard]] inline std::string render(const std::vector<std::pair<std::string, double>>& facts,
                                        Format format) {
    trace::Table table{{"name", "value"}};
    graph::Json object = graph::Json::object();
    for (const auto& fact : facts) {
        table.rows.push_back({fact.first, fact.second});
        object.add({{fact.first, fact.second}});
    }
    return format == Format::json ? object.line() : render(table, format);
}

[[nodiscard]] Output info(const Arguments& arguments);
[[nodiscard]] Output load(const Arguments& arguments);
[[nodiscard]] Output intervals(const Arguments& arguments);
[[nodiscard]] Output generate(const Arguments& arguments);
[[nodiscard]] Output converge(const Arguments& arguments);
[[nodiscard]] Output plan(const Arguments& arguments);

[[nodiscard]] Output loss(const Arguments& arguments);
[[nodiscard]] Output compare(const Arguments& arguments);
[[nodiscard]] Output summary(const Arguments& arguments);

}  // namespace tool
