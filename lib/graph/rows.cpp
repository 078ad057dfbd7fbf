#include "graph/rows.hpp"

#include <algorithm>
#include <set>

#include "graph/files.hpp"
#include "graph/text.hpp"

namespace graph {
namespace {

constexpr std::size_t sampled_lines = 200;
constexpr std::size_t column_limit = 1000;

std::string_view first_line(std::string_view text) {
    return text.substr(0, text.find('\n'));
}

void drop_line(std::string_view& text) {
    text.remove_prefix(std::min(text.size(), first_line(text).size() + 1));
}

bool is_remark(std::string_view line) {
    line = trim(line);
    return line.empty() || line[0] == '#' || line[0] == '%' ||
           (line.starts_with("sep=") && line.size() <= 5);
}

/// In "a b 1,5" and in networkx's "a b {'x': 1, 'y': 2}", a comma separates nothing.
bool separates(std::string_view line, char separator) {
    const std::size_t at = line.find(separator);
    if (at == std::string_view::npos || line.find(" {") < at) {
        return false;
    }
    const std::size_t blank = line.rfind(' ', at);
    return separator != ',' || blank == std::string_view::npos || line.find(' ') == blank ||
           !parse_decimal(line.substr(blank));
}

/// Tabs that only align columns vary in number from line to line, while the words do not.
bool tabs_only_align(const std::vector<std::string_view>& lines) {
    std::set<std::size_t> tab_counts;
    std::set<std::size_t> word_counts;
    for (std::string_view line : lines) {
        line = trim(line.substr(0, line.find(" #")));
        tab_counts.insert(std::ranges::count(line, '\t'));
        std::size_t words = 0;
        for (; !line.empty(); ++words) {
            line = trim(line.substr(std::min(line.size(), line.find_first_of(" \t"))));
        }
        word_counts.insert(words);
    }
    return tab_counts.size() > 1 && word_counts.size() == 1;
}

char find_separator(std::string_view text) {
    std::vector<std::string_view> lines;
    for (; !text.empty() && lines.size() < sampled_lines; drop_line(text)) {
        if (!is_remark(first_line(text))) {
            lines.push_back(trim(first_line(text)));
        }
    }
    char best = ' ';
    std::size_t best_count = 0;
    for (const char separator : {'\t', ';', '|', ','}) {
        const auto count = static_cast<std::size_t>(std::ranges::count_if(
            lines, [&](std::string_view line) { return separates(line, separator); }));
        if (2 * count >= lines.size() && count > best_count) {
            best = separator;
            best_count = count;
        }
    }
    return best == '\t' && tabs_only_align(lines) ? ' ' : best;
}

class Splitter {
public:
    Splitter(std::string_view text, const std::string& source)
        : rest_(text), source_(source), separator_(find_separator(text)) {}

    std::vector<Row> rows() {
        std::vector<Row> result;
        for (; !rest_.empty(); drop_line(rest_), ++line_) {
            if (is_remark(first_line(rest_))) {
                continue;
            }
            if (Row next = row(); !next.cells.empty()) {
                result.push_back(std::move(next));
            }
        }
        return result;
    }

private:
    Row row() {
        // Files typed by hand mix tabs and spaces.
        const bool blanks =
            separator_ == ' ' || (separator_ == '\t' && !separates(trim(first_line(rest_)), '\t'));
        const std::string ends = blanks ? " \t\n" : std::string{separator_, '\n'};
        Row result{.line = line_};
        while (true) {
            while (rest_.starts_with(' ') || (blanks && rest_.starts_with('\t'))) {
                rest_.remove_prefix(1);
            }
            if (blanks && rest_.starts_with('#')) {
                break;
            }
            result.cells.push_back(cell(ends));
            if (rest_.empty() || rest_[0] == '\n') {
                break;
            }
            if (result.cells.size() == column_limit) {
                fail("more than 1000 columns; put each link on a line of its own");
            }
            rest_.remove_prefix(1);
        }
        while (!result.cells.empty() && result.cells.back().empty()) {
            result.cells.pop_back();
        }
        return result;
    }

    std::string cell(const std::string& ends) {
        std::string content;
        while (rest_.starts_with('"')) {
            const std::size_t closing = rest_.find('"', 1);
            if (closing == std::string_view::npos) {
                fail("a quotation mark is never closed; close it or remove it");
            }
            content += rest_.substr(1, closing - 1);
            rest_.remove_prefix(closing + 1);
            content += rest_.starts_with('"') ? "\"" : "";
        }
        line_ += std::ranges::count(content, '\n');
        const std::string_view plain = rest_.substr(0, rest_.find_first_of(ends));
        rest_.remove_prefix(plain.size());
        return std::string(trim(content.append(plain)));
    }

    [[noreturn]] void fail(const char* problem) const {
        throw InputError(source_ + ':' + std::to_string(line_) + ": " + problem);
    }

    std::string_view rest_;
    const std::string& source_;
    char separator_;
    std::size_t line_ = 1;
};

void drop_empty_columns(std::vector<Row>& rows) {
    std::vector<bool> used(column_limit);
    for (const Row& row : rows) {
        for (std::size_t at = 0; at < row.cells.size(); ++at) {
            used[at] = used[at] || !row.cells[at].empty();
        }
    }
    for (Row& row : rows) {
        std::size_t kept = 0;
        for (std::size_t at = 0; at < row.cells.size(); ++at) {
            if (used[at]) {
                row.cells[kept++].swap(row.cells[at]);
            }
        }
        row.cells.resize(kept);
    }
}

}  // namespace

std::vector<Row> split_rows(std::string_view text, const std::string& source) {
    std::vector<Row> rows = Splitter(text, source).rows();
    drop_empty_columns(rows);
    return rows;
}

}  // namespace graph
