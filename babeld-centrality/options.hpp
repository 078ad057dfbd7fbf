// babeld's command line.
#pragma once

#include <optional>
#include <stdexcept>

#include "config/config.hpp"

namespace babeld {

struct UsageError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// Reads the flags, then the configuration files, then the interfaces' names. Unset after printing
/// the help or the version. Throws a UsageError for a bad flag, a config::Error for a bad
/// statement.
[[nodiscard]] std::optional<config::Config> read_options(int argc, char** argv);

}  // namespace babeld
