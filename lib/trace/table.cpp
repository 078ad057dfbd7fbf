#include "trace/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include <charconv>
#include "graph/text.hpp"
#include "primitives/columns.hpp"
#include "primitives/number.hpp"

namespace trace {
namespace {

using Number = std::optional<double>;

std::string readable(const Table::Cell& cell) {
    if (const auto* text = std::get_if<std::string>(&cell)) {
        return graph::printable(*text);
    }
    const Number number = std::get<Number>(cell);
    if (!number) {
        return "-";
    }
    return std::abs(*number) >= 1000 ? fmt::format("{:.0f}", *number)
                                     : fmt::format("{:.4g}", *number);
}

std::string csv_cell(const Table::Cell& cell) {
    std::string text;
    if (const auto* words = std::get_if<std::string>(&cell)) {
        append_csv(text, *words);
    } else if (const Number number = std::get<Number>(cell)) {
        append_csv(text, *number);
    }
    return text;
}

}  // namespace

void append_csv(std::string& text, std::string_view cell) {
    const bool formula =
        cell.substr(0, 1).find_first_of("=+-@\t\r") == 0 && !primitives::parse_number<double>(cell);
    const bool quoted = std::ranges::any_of(cell, [](char c) {
        return c == '"' || c == ',' || c == ';' || c == '\t' || c == '\r' || c == '\n';
    });
    if (!formula && !quoted) {
        text += cell;
        return;
    }
    text += quoted ? "\"" : "";
    text += formula ? "'" : "";
    for (const char c : cell) {
        text.append(c == '"' ? 2 : 1, c);
    }
    text += quoted ? "\"" : "";
}

void append_csv(std::string& text, double cell) {
    std::array<char, 32> digits{};
    // Whole numbers are the usual case, and several times quicker to spell.
    const bool whole =
        cell >= 0 && cell < 1e15 && static_cast<double>(static_cast<std::int64_t>(cell)) == cell;
    char* end =
        whole ? std::to_chars(digits.begin(), digits.end(), static_cast<std::int64_t>(cell)).ptr
              : fmt::format_to(digits.data(), "{}", cell);
    text.append(digits.data(), end);
}

std::string Table::text() const {
    std::vector<std::vector<std::string>> lines{columns};
    for (const std::vector<Cell>& row : rows) {
        std::ranges::transform(row, std::back_inserter(lines.emplace_back()), readable);
    }
    return primitives::align_columns(lines, primitives::Alignment::right);
}

std::string Table::csv() const {
    std::string result;
    const auto append = [&](const auto& cells) {
        for (std::size_t at = 0; at < cells.size(); ++at) {
            result += csv_cell(cells[at]) + (at + 1 == cells.size() ? '\n' : ',');
        }
    };
    append(columns);
    std::ranges::for_each(rows, append);
    return result;
}

graph::Json Table::json() const {
    return graph::Json::array(rows, [&](const std::vector<Cell>& row) {
        graph::Json object = graph::Json::object();
        for (std::size_t at = 0; at < row.size(); ++at) {
            std::visit([&](const auto& value) { object.add({{columns[at], value}}); }, row[at]);
        }
        return object;
    });
}

}  // namespace trace
