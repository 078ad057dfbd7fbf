// Reads a table that says one thing of some of a network's nodes.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace graph {

struct NodeColumn {
    /// The headers that it may have, in lower case. Without a header it is the second column.
    std::vector<std::string_view> headers;
    /// What a cell should hold, for messages.
    std::string expected;
    std::function<bool(std::string_view)> is_valid;
};

/// The cell of each node that has a row, by its position in `names`. The file is delimited text,
/// with an optional title and header. What was skipped is added to `notes`. Throws InputError.
[[nodiscard]] std::vector<std::optional<std::string>> read_node_column(
    const std::string& path, const std::vector<std::string>& names, const NodeColumn& column,
    std::vector<std::string>& notes);

/// What each node sends to each other, from a file of nodes and weights. One without a row sends 1.
[[nodiscard]] std::vector<double> read_node_weights(const std::string& path,
                                                    const std::vector<std::string>& names,
                                                    std::vector<std::string>& notes);

/// A number from 0 to 1e39, which covers all IPv6 addresses.
[[nodiscard]] std::optional<double> parse_node_weight(std::string_view text);

}  // namespace graph
