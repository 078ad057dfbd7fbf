// Tables for a terminal.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace primitives {

using Row = std::vector<std::string>;

/// Of every column but the first, which is always aligned left.
enum class Alignment : std::uint8_t { left, right };
/// How a cell's width is counted. Characters are those of UTF-8.
enum class Width : std::uint8_t { characters, bytes };

/// A line for each row, with two blanks between columns.
[[nodiscard]] std::string align_columns(const std::vector<Row>& rows, Alignment alignment,
                                        Width unit = Width::characters);

}  // namespace primitives
