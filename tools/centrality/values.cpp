#include "values.hpp"

#include <algorithm>

#include "graph/files.hpp"

namespace tool {
namespace {

using graph::Graph;
using graph::Node;

/// The positions in `values.values` to print, in order.
std::vector<std::uint32_t> choose_rows(const Graph& graph, const Values& values, std::uint64_t top,
                                       bool ranked) {
    std::vector<std::uint32_t> rows;
    rows.reserve(values.values.size());
    if (values.of == Values::Of::arcs) {
        for (Node node = 0; node < graph.node_count(); ++node) {
            for (const graph::Arc arc : graph.arcs(node)) {
                rows.push_back(2 * arc.link + (graph.links()[arc.link].a == node ? 0 : 1));
            }
        }
    } else {
        for (std::uint32_t at = 0; at < values.values.size(); ++at) {
            rows.push_back(at);
        }
    }
    if (ranked || top > 0) {
        std::ranges::stable_sort(rows, std::greater<>(),
                                 [&](std::uint32_t row) { return values.values[row]; });
    }
    if (top > 0 && top < rows.size()) {
        rows.resize(top);
    }
    return rows;
}

std::pair<Node, Node> ends(const Graph& graph, const Values& values, std::uint32_t row) {
    const bool arcs = values.of == Values::Of::arcs;
    const graph::Link& link = graph.links()[arcs ? row / 2 : row];
    return arcs && row % 2 == 1 ? std::pair(link.b, link.a) : std::pair(link.a, link.b);
}

trace::Table heading(const Values& values) {
    trace::Table table{{"node", "value"}};
    if (values.of != Values::Of::nodes) {
        table.columns = {"from", "to", "value"};
    }
    if (!values.errors.empty()) {
        table.columns.emplace_back("standard_error");
    }
    return table;
}

/// Straight to text: a Table of a million rows would take longer than most measures do.
std::string to_csv(const Graph& graph, const Values& values,
                   const std::vector<std::uint32_t>& rows) {
    std::string text = heading(values).csv();
    for (const std::uint32_t row : rows) {
        if (values.of == Values::Of::nodes) {
            trace::append_csv(text, graph.names()[row]);
        } else {
            const auto [from, to] = ends(graph, values, row);
            trace::append_csv(text, graph.names()[from]);
            trace::append_csv(text += ',', graph.names()[to]);
        }
        trace::append_csv(text += ',', values.values[row]);
        if (!values.errors.empty()) {
            trace::append_csv(text += ',', values.errors[row]);
        }
        text += '\n';
    }
    return text;
}

std::string to_rows(const Graph& graph, const Values& values, std::uint64_t top, Format format) {
    const auto rows = choose_rows(graph, values, top, format == Format::table);
    if (format == Format::csv) {
        return to_csv(graph, values, rows);
    }
    trace::Table table = heading(values);
    for (const std::uint32_t row : rows) {
        auto& cells = table.rows.emplace_back();
        if (values.of == Values::Of::nodes) {
            cells = {graph.names()[row], values.values[row]};
        } else {
            const auto [from, to] = ends(graph, values, row);
            cells = {graph.names()[from], graph.names()[to], values.values[row]};
        }
        if (!values.errors.empty()) {
            cells.emplace_back(values.errors[row]);
        }
    }
    return render(table, format);
}

}  // namespace

void declare_values(Options& options, Arguments& arguments) {
    declare_format(options, arguments);
    options.add("--top", arguments.top, "Only the K largest values, ranked")
        .shown_as("K")
        .within(1, 4e9);
}

void report_values(const Graph& graph, const Values& values, const Arguments& arguments,
                   Output& output) {
    output.data = to_rows(graph, values, arguments.top, arguments.format);
}

}  // namespace tool
