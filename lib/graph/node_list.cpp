#include "graph/node_list.hpp"

#include <algorithm>
#include <array>
#include <filesystem>
#include <optional>

#include "graph/files.hpp"
#include "graph/node_index.hpp"
#include "graph/rows.hpp"
#include "graph/text.hpp"

namespace graph {
namespace {

class NodeSet {
public:
    explicit NodeSet(const std::vector<std::string>& names)
        : chosen(names.size()), positions_(names) {}

    /// False if no node has this id.
    bool take(std::string_view id) {
        const auto node = positions_.find(id);
        if (node) {
            chosen[*node] = 1;
        }
        return node.has_value();
    }

    void take_list(const std::string& option, std::string_view list) {
        for (std::size_t at = 0; at <= list.size();) {
            const std::size_t end = std::min(list.find(',', at), list.size());
            if (const std::string_view id = trim(list.substr(at, end - at)); !take(id)) {
                throw InputError(option + ": the network has no node " + quote(id) +
                                 (end - at == list.size() ? ", and there is no such file" : ""));
            }
            at = end + 1;
        }
    }

    void take_file(const std::string& path, std::vector<std::string>& notes) {
        const std::vector<Row> rows = read_rows(path);
        const auto place = [&](const Row& row) {
            return path + ':' + std::to_string(row.line) + ": ";
        };
        const Row* header = find_header(rows);
        const auto column =
            header != nullptr && header->cells.size() > 1 ? node_column(*header) : std::nullopt;
        bool begun = false;
        for (const Row& row : rows) {
            if (header != nullptr && row.cells == header->cells) {
                continue;
            }
            if (header != nullptr ? row.line < header->line : !begun && is_title(row)) {
                notes.push_back(place(row) + "took " + quote(joined(row)) + " for a title");
            } else if (const auto unknown = take_row(row, column)) {
                throw InputError(place(row) + "the network has no node " + quote(*unknown) +
                                 "; give the ids of the topology, as they are spelt there");
            } else {
                begun = true;
            }
        }
        if (!begun) {
            throw InputError(path + ": no row names a node; give each id a line");
        }
    }

    std::vector<double> chosen;

private:
    static std::string joined(const Row& row) {
        std::string text;
        for (const std::string& cell : row.cells) {
            text.append(text.empty() ? "" : " ").append(cell);
        }
        return text;
    }

    [[nodiscard]] std::optional<std::size_t> node_column(const Row& row) const {
        constexpr std::array<std::string_view, 11> headers{
            "node", "nodes",  "router",  "id",     "nodeid", "routerid",
            "name", "source", "sources", "target", "targets"};
        for (std::size_t at = 0; at < row.cells.size(); ++at) {
            if (!positions_.contains(row.cells[at]) &&
                std::ranges::count(headers, fold_name(row.cells[at])) > 0) {
                return at;
            }
        }
        return std::nullopt;
    }

    [[nodiscard]] bool starts_with_id(const Row& row) const {
        return positions_.contains(row.cells[0]) || positions_.contains(joined(row));
    }

    /// The last row with a column of nodes that comes before any id, or null.
    [[nodiscard]] const Row* find_header(const std::vector<Row>& rows) const {
        const Row* header = nullptr;
        for (auto row = rows.begin(); row != rows.end() && !starts_with_id(*row); ++row) {
            header = node_column(*row) ? &*row : header;
        }
        return header;
    }

    /// A single word is no title: it may be a misspelt id.
    [[nodiscard]] bool is_title(const Row& row) const {
        return joined(row).find(' ') != std::string::npos && !starts_with_id(row);
    }

    /// Returns a cell that is no id.
    std::optional<std::string> take_row(const Row& row, std::optional<std::size_t> column) {
        if (column) {
            return take(row.cell(*column)) ? std::nullopt
                                           : std::optional(std::string(row.cell(*column)));
        }
        if (take(joined(row))) {
            return std::nullopt;
        }
        for (const std::string& cell : row.cells) {
            if (!take(cell)) {
                return cell;
            }
        }
        return std::nullopt;
    }

    NodeIndex positions_;
};

}  // namespace

std::vector<double> choose_nodes(const std::string& option, const std::vector<std::string>& given,
                                 const std::vector<std::string>& names,
                                 std::vector<std::string>& notes) {
    if (given.empty()) {
        return {};
    }
    NodeSet set(names);
    for (const std::string& item : given) {
        if (set.take(item)) {
            continue;
        }
        if (std::error_code error; std::filesystem::exists(item, error)) {
            set.take_file(item, notes);
        } else {
            set.take_list(option, item);
        }
    }
    return std::move(set.chosen);
}

}  // namespace graph
