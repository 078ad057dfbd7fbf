// Lays out the daemon's JSON replies for people.
#pragma once

#include <string>
#include <string_view>

namespace babelctl {

/// For "status", "neighbours", "routes" or "load".
[[nodiscard]] std::string as_tables(std::string_view command, const std::string& reply);
/// The candidates for one prefix, each with why it is or is not in use.
[[nodiscard]] std::string as_explained_routes(const std::string& reply);
[[nodiscard]] std::string as_indented_json(const std::string& reply);

}  // namespace babelctl
