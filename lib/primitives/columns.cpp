#include "primitives/columns.hpp"

#include <algorithm>

namespace primitives {

std::string align_columns(const std::vector<Row>& rows, Alignment alignment, Width unit) {
    const auto width_of = [unit](const std::string& cell) -> std::size_t {
        return std::ranges::count_if(cell, [unit](unsigned char byte) {
            return unit == Width::bytes || (byte & 0xC0U) != 0x80;
        });
    };
    std::vector<std::size_t> widths;
    for (const Row& row : rows) {
        widths.resize(std::max(widths.size(), row.size()));
        for (std::size_t at = 0; at < row.size(); ++at) {
            widths[at] = std::max(widths[at], width_of(row[at]));
        }
    }
    std::string text;
    for (const Row& row : rows) {
        for (std::size_t at = 0; at < row.size(); ++at) {
            const std::size_t padding = widths[at] - width_of(row[at]);
            text.append(at == 0 ? 0 : 2, ' ');
            if (alignment == Alignment::right && at > 0) {
                text.append(padding, ' ').append(row[at]);
            } else {
                const bool ends_line = alignment == Alignment::left && at + 1 == row.size();
                text.append(row[at]).append(ends_line ? 0 : padding, ' ');
            }
        }
        text += '\n';
    }
    return text;
}

}  // namespace primitives
