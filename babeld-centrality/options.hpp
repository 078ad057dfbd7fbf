// babeld's command line.
#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "config/config.hpp"

namespace babeld {

struct UsageError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

struct CommandLine {
    /// Each flag's letter and value, in order.
    std::vector<std::pair<char, std::string>> flags;
    std::vector<std::string> interfaces;
    /// Only read the configuration.
    bool check = false;
};

/// Unset after printing the help or the version. Throws a UsageError.
[[nodiscard]] std::optional<CommandLine> read_command_line(int argc, char** argv);

/// Applies the flags, then the configuration files, then the interfaces' names. Throws a UsageError
/// for a bad flag, a config::Error for a bad statement.
[[nodiscard]] config::Config load_config(const CommandLine& command_line);

}  // namespace babeld
