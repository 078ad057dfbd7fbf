// Lays out the daemon's JSON replies for people.
#pragma once

#include <string>
#include <string_view>

namespace babelctl {

[[nodiscard]] bool is_command(std::string_view word);

[[nodiscard]] std::string as_tables(std::string_view command, const std::string& reply);
[[nodiscard]] std::string as_indented_json(const std::string& reply);

}  // namespace babelctl
