// Edge lists and CSV: a link on each row, under an optional title and header.
#include <algorithm>
#include <array>
#include <span>

#include "graph/builder.hpp"
#include "graph/files.hpp"
#include "graph/rows.hpp"
#include "graph/text.hpp"

namespace graph {
namespace {

/// The most rows that a title and a header may take.
constexpr std::size_t preamble_limit = 10;

using Rows = std::span<const Row>;

struct Layout {
    std::size_t first_link = 0;
    const Row* header = nullptr;
    std::size_t a = 0;
    std::size_t b = 1;
};

std::optional<Layout> named_columns(const Row& row) {
    static constexpr std::array<std::array<std::string_view, 2>, 9> ends{{
        {"source", "target"},
        {"source", "destination"},
        {"sourceid", "targetid"},
        {"from", "to"},
        {"fromnodeid", "tonodeid"},
        {"src", "dst"},
        {"src", "dest"},
        {"node1", "node2"},
        {"nodea", "nodeb"},
    }};
    for (const auto& names : ends) {
        const auto a = std::ranges::find(row.cells, names[0], fold_name);
        const auto b = std::ranges::find(row.cells, names[1], fold_name);
        if (a != row.cells.end() && b != row.cells.end()) {
            return Layout{.header = &row,
                          .a = static_cast<std::size_t>(a - row.cells.begin()),
                          .b = static_cast<std::size_t>(b - row.cells.begin())};
        }
    }
    return std::nullopt;
}

bool has_numeric_ends(const Row& row) {
    return parse_number<std::int64_t>(row.cell(0)) && parse_number<std::int64_t>(row.cell(1));
}

bool has_words_after_ends(const Row& row) {
    const std::string_view third = row.cell(2);
    return !third.empty() && !third.starts_with('{') && !parse_decimal(third);
}

/// As in "a -> b", where it would pass for the second node.
bool is_arrow(std::string_view cell) {
    return !cell.empty() && cell.find_first_not_of("<-=>") == std::string_view::npos;
}

/// Whether the rows are a square of numbers with zeros on its diagonal.
bool is_matrix(Rows rows) {
    for (std::size_t at = 0; at < rows.size(); ++at) {
        if (rows[at].cells.size() != rows.size() || parse_decimal(rows[at].cell(at)) != 0.0) {
            return false;
        }
    }
    return rows.size() >= 3;
}

bool most(Rows rows, bool (*holds)(const Row&)) {
    return 2 * static_cast<std::size_t>(std::ranges::count_if(rows, holds)) > rows.size();
}

/// Whether `row` is shaped unlike those `below` it, and names none of their nodes.
bool is_preamble(const Row& row, Rows below) {
    if (below.empty() || has_numeric_ends(row)) {
        return false;
    }
    const bool names_a_node = std::ranges::any_of(below, [&](const Row& other) {
        return other.cell(0) == row.cell(0) || other.cell(1) == row.cell(0) ||
               other.cell(0) == row.cell(1) || other.cell(1) == row.cell(1);
    });
    return row.cell(1).empty() ||
           (!names_a_node && (most(below, has_numeric_ends) ||
                              (has_words_after_ends(row) && !most(below, has_words_after_ends))));
}

Layout find_layout(Rows rows) {
    const std::size_t limit = std::min(rows.size(), preamble_limit);
    for (std::size_t at = 0; at < limit && !has_numeric_ends(rows[at]); ++at) {
        if (auto layout = named_columns(rows[at])) {
            layout->first_link = at + 1;
            return *layout;
        }
    }
    Layout layout;
    std::size_t& at = layout.first_link;
    while (at < limit && is_preamble(rows[at], rows.subspan(at + 1))) {
        ++at;
    }
    if (at > 0 && rows[at - 1].cells.size() == rows[at].cells.size()) {
        layout.header = &rows[at - 1];
    }
    return layout;
}

class LinkRows {
public:
    LinkRows(Rows rows, const Layout& layout, const std::string& source)
        : rows_(rows.subspan(layout.first_link)), layout_(layout), source_(source) {}

    void read(const ReadOptions& options, Builder& builder) {
        const std::size_t column = options.weight ? weight_column(*options.weight) : 0;
        const bool words_are_odd = layout_.header == nullptr && !most(rows_, has_words_after_ends);
        const bool numeric = layout_.a + layout_.b == 1 && most(rows_, has_numeric_ends);
        for (const Row& row : rows_) {
            if (layout_.header != nullptr && row.cells == layout_.header->cells) {
                continue;
            }
            const bool prose = (words_are_odd || numeric) && has_words_after_ends(row) &&
                               row.cells.size() > rows_[0].cells.size() && !has_numeric_ends(row);
            if (row.cell(layout_.a).empty() || row.cell(layout_.b).empty() || prose) {
                fail(row, "the line with " + quote(row.cells[0]) +
                              " is not a link; give two nodes, or start a remark with #");
            }
            if (is_arrow(row.cell(layout_.b))) {
                fail(row, quote(row.cell(layout_.b)) +
                              " is not a node; separate the two nodes by a blank or a comma");
            }
            builder.add_link(row.cell(layout_.a), row.cell(layout_.b),
                             options.weight ? weight(row, column, *options.weight) : 1);
        }
        if (decimal_comma_) {
            builder.note("read the commas in weights as decimal commas");
        }
    }

private:
    [[nodiscard]] std::size_t weight_column(const std::string& wanted) const {
        std::vector<std::string> names;
        if (layout_.header != nullptr) {
            names = layout_.header->cells;
        }
        if (const auto named = find_weight(names, wanted)) {
            return *named;
        }
        if (const auto number = parse_number<std::size_t>(wanted); number && *number > 0) {
            return *number - 1;
        }
        const bool third_is_free = names.size() <= 3 && layout_.a + layout_.b == 1;
        const bool attributes = !rows_.empty() && rows_[0].cell(2).starts_with('{');
        if (attributes || (third_is_free && wanted.empty()) ||
            (names.empty() && find_weight({wanted}, ""))) {
            return 2;
        }
        throw InputError(source_ + ": the file " +
                         (names.empty() ? "has no header; give --weight the number of a column"
                                        : no_such_weight(names, wanted)));
    }

    /// The value of `wanted` in networkx's `{'weight': 1.5, 'other': 2}`.
    static std::string_view attribute(const Row& row, const std::string& wanted) {
        const auto key =
            std::find_if(row.cells.begin() + 2, row.cells.end(), [&](const std::string& cell) {
                return cell.ends_with(':') && find_weight({cell}, wanted);
            });
        const std::string_view value = row.cell(key - row.cells.begin() + 1);
        return value.substr(0, value.find_first_of(",}"));
    }

    double weight(const Row& row, std::size_t column, const std::string& wanted) {
        const std::string_view text =
            row.cell(2).starts_with('{') ? attribute(row, wanted) : row.cell(column);
        const auto value = parse_weight(text);
        if (!value) {
            fail(row, bad_weight(text));
        }
        decimal_comma_ = decimal_comma_ || text.find(',') != std::string_view::npos;
        decimal_point_ = decimal_point_ || text.find('.') != std::string_view::npos;
        if (decimal_comma_ && decimal_point_) {
            fail(row, "weight " + quote(text) + " is ambiguous, as the file has both points and " +
                          "commas in numbers; write them without thousands separators");
        }
        return *value;
    }

    [[noreturn]] void fail(const Row& row, const std::string& problem) const {
        throw InputError(source_ + ':' + std::to_string(row.line) + ": " + problem);
    }

    Rows rows_;
    Layout layout_;
    const std::string& source_;
    bool decimal_comma_ = false;
    bool decimal_point_ = false;
};

}  // namespace

void read_edge_list(std::string_view text, const std::string& source, const ReadOptions& options,
                    Builder& builder) {
    const std::vector<Row> rows = split_rows(text, source);
    const Layout layout = find_layout(rows);
    if (is_matrix(Rows(rows).subspan(layout.first_link))) {
        throw InputError(source + ": an adjacency matrix is not supported; convert it to an edge " +
                         "list, GraphML or NetJSON");
    }
    for (const Row& row : Rows(rows).first(layout.first_link)) {
        if (!named_columns(row)) {
            builder.note("took line " + std::to_string(row.line) + ", " + quote(row.cells[0]) +
                         (&row == layout.header ? ", for a header" : ", for a title"));
        }
    }
    LinkRows(rows, layout, source).read(options, builder);
}

}  // namespace graph
