// Rows of results, written for people, for spreadsheets or for scripts.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "graph/json.hpp"

namespace trace {

struct Table {
    /// Text, a number, or nothing.
    using Cell = std::variant<std::string, std::optional<double>>;

    std::vector<std::string> columns;
    std::vector<std::vector<Cell>> rows;

    /// Aligned columns, with numbers rounded for reading.
    [[nodiscard]] std::string text() const;
    /// Numbers in full. Text that a spreadsheet would take for a formula gets an apostrophe.
    [[nodiscard]] std::string csv() const;
    /// A list with an object for each row.
    [[nodiscard]] graph::Json json() const;
};

/// Adds one cell to `text`, as `Table::csv` writes it.
void append_csv(std::string& text, std::string_view cell);
void append_csv(std::string& text, double cell);

}  // namespace trace
