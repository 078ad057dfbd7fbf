// babeld's configuration language. Every function adds to `config`, or throws an Error.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "config/config.hpp"
#include "config/words.hpp"

namespace config {

inline constexpr std::size_t max_file_size = std::size_t{1} << 20U;
inline constexpr std::size_t max_interfaces = 4096;

void read_statement(Words words, Config& config);

/// Throws unless every key that `options` names is defined.
void check_keys(const Config& config, const InterfaceOptions& options);

/// The Error has a line for each bad statement, up to 20. Those and warnings start "ORIGIN:LINE: ".
void read_text(std::string_view text, std::string_view origin, Config& config);

void read_file(const std::string& path, Config& config);

/// The words of a file, split as those of a statement are.
[[nodiscard]] std::vector<std::string> read_words(const std::string& path);

}  // namespace config
