// The `key` statement.
#pragma once

#include "config/config.hpp"
#include "config/words.hpp"

namespace config {

inline constexpr std::size_t max_keys = 4096;

/// Reads what follows the word `key`, and adds or replaces that key. No error shows its value.
void read_key(Words& words, Config& config);

}  // namespace config
