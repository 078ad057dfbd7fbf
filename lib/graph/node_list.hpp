// A set of nodes that the user names, on the command line or in a file.
#pragma once

#include <string>
#include <vector>

namespace graph {

/// 1 for each node that is named and 0 for the others; empty if `given` is. Each item is a node's
/// id, or else a file of ids, or else ids with commas between them. A file with a header gives its
/// column `node`; in one without, every cell is an id. Throws InputError.
[[nodiscard]] std::vector<double> choose_nodes(const std::string& option,
                                               const std::vector<std::string>& given,
                                               const std::vector<std::string>& names,
                                               std::vector<std::string>& notes);

}  // namespace graph
