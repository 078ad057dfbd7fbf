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
    /// A letter and its value.
    using Flag = std::pair<char, std::string>;

    std::vector<Flag> flags;
    std::vector<std::string> interfaces;
    /// Only read the configuration.
    bool check = false;
};

/// Unset after printing the help or the version. Throws a UsageError.
[[nodiscard]] std::optional<CommandLine> read_command_line(int argc, char** argv);

/// Applies the flags, then the configuration files, then the interfaces' names. Throws a UsageError
/// for a bad flag, a config::Error for a bad statement.
[[nodiscard]] config::Config load_config(const CommandLine& given);

}  // namespace babeld
