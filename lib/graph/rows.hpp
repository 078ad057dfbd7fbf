// Splits delimited text into rows of cells.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace graph {

struct Row {
    std::size_t line = 0;
    std::vector<std::string> cells;

    /// Empty beyond the row's end.
    [[nodiscard]] std::string_view cell(std::size_t column) const {
        return column < cells.size() ? cells[column] : std::string_view();
    }
};

/// The separator is a tab, semicolon, bar, comma or blanks, whichever most lines use. Cells may be
/// quoted as in RFC 4180, and are trimmed. Blank rows, comments (# or %) and empty columns
/// are left out. Throws InputError.
[[nodiscard]] std::vector<Row> split_rows(std::string_view text, const std::string& source);

}  // namespace graph
