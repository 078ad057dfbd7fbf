#include "graph/node_column.hpp"

#include <algorithm>
#include <array>
#include <span>

#include "graph/files.hpp"
#include "graph/node_index.hpp"
#include "graph/rows.hpp"
#include "graph/text.hpp"

namespace graph {
namespace {

/// The most rows that a title and a header may take.
constexpr std::size_t preamble_limit = 10;
constexpr std::array<std::string_view, 8> node_headers{"node",     "router", "id",   "nodeid",
                                                       "routerid", "name",   "host", "monitor"};

struct Layout {
    std::size_t first_row = 0;
    const Row* header = nullptr;
    std::size_t node = 0;
    std::size_t value = 1;
};

std::optional<std::size_t> find_column(const Row& row, std::span<const std::string_view> headers) {
    for (const std::string_view header : headers) {
        const auto found = std::ranges::find(row.cells, header, fold_name);
        if (found != row.cells.end()) {
            return found - row.cells.begin();
        }
    }
    return std::nullopt;
}

Layout find_layout(const std::vector<Row>& rows, const NodeIndex& positions,
                   const NodeColumn& column) {
    Layout layout;
    for (std::size_t& at = layout.first_row; at < std::min(rows.size(), preamble_limit); ++at) {
        const Row& row = rows[at];
        const auto node = find_column(row, node_headers);
        const auto value = find_column(row, column.headers);
        if (node && value) {
            return {at + 1, &row, *node, *value};
        }
        if (positions.find(row.cell(0)) || column.is_valid(row.cell(1))) {
            break;
        }
    }
    return layout;
}

}  // namespace

std::vector<std::optional<std::string>> read_node_column(const std::string& path,
                                                         const std::vector<std::string>& names,
                                                         const NodeColumn& column,
                                                         std::vector<std::string>& notes) {
    const std::vector<Row> rows = read_rows(path);
    const NodeIndex positions(names);
    const Layout layout = find_layout(rows, positions, column);
    if (layout.first_row >= rows.size()) {
        throw InputError(path + ": no row names a node; give each a line with its id and " +
                         column.expected);
    }
    std::vector<std::optional<std::string>> cells(names.size());
    for (std::size_t at = 0; at < rows.size(); ++at) {
        const Row& row = rows[at];
        const auto about_row = [&](const std::string& text) {
            return (path + ':').append(std::to_string(row.line)).append(": ").append(text);
        };
        if (layout.header != nullptr && row.cells == layout.header->cells) {
            continue;
        }
        if (at < layout.first_row) {
            notes.push_back(about_row("took " + quote(row.cells[0]) + " for a title"));
            continue;
        }
        const std::string_view value = row.cell(layout.value);
        const auto node = positions.find(row.cell(layout.node));
        if (!node) {
            throw InputError(about_row("the network has no node " + quote(row.cell(layout.node)) +
                                       "; give the ids of the topology, as they are spelt there"));
        }
        if (!column.is_valid(value)) {
            throw InputError(about_row(quote(value) + " is not " + column.expected));
        }
        if (row.cells.size() > (layout.header != nullptr ? layout.header->cells.size() : 2)) {
            throw InputError(
                about_row("the row has more cells than there are columns; name them "
                          "in a header, and write numbers without separators"));
        }
        if (auto& cell = cells[*node]; !cell) {
            cell = value;
        } else if (*cell != value) {
            throw InputError(about_row("node " + quote(names[*node]) + " was given " +
                                       quote(*cell) + " before; keep one of its rows"));
        }
    }
    return cells;
}

std::optional<double> parse_node_weight(std::string_view text) {
    const auto value = parse_decimal(text);
    return value && *value >= 0 && *value <= 1e39 ? value : std::nullopt;
}

std::vector<double> read_node_weights(const std::string& path,
                                      const std::vector<std::string>& names,
                                      std::vector<std::string>& notes) {
    const NodeColumn column{
        {"loadweight", "weight", "traffic", "value"},
        "a number from 0 to 1e39",
        [](std::string_view cell) { return parse_node_weight(cell).has_value(); }};
    std::vector<double> weights;
    std::size_t missing = 0;
    bool commas = false;
    bool points = false;
    for (const auto& cell : read_node_column(path, names, column, notes)) {
        const std::string text = cell.value_or("1");
        weights.push_back(parse_node_weight(text).value_or(1));
        missing += cell ? 0 : 1;
        commas |= text.find(',') != std::string::npos;
        points |= text.find('.') != std::string::npos;
    }
    if (commas && points) {
        throw InputError(path + ": the weights are ambiguous, as they have both points and " +
                         "commas; write them without thousands separators");
    }
    if (commas) {
        notes.push_back(path + ": read the commas in weights as decimal commas");
    }
    if (missing > 0) {
        notes.push_back(path + ": nodes without a row, which weigh 1: " + std::to_string(missing));
    }
    return weights;
}

}  // namespace graph
