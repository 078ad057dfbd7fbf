// A check of numeric options, for the tools' command lines.
#pragma once

#include <CLI/CLI.hpp>
#include <sstream>
#include <string>

namespace tool {

/// Unlike CLI::Range, it refuses "nan".
inline CLI::Validator within(double low, double high) {
    std::ostringstream range;
    range << low << " to " << high;
    const auto check = [low, high, text = range.str()](const std::string& input) {
        double value = 0;
        const bool good = CLI::detail::lexical_cast(input, value) && value >= low && value <= high;
        return good ? std::string() : "\"" + input + "\" is not a number from " + text;
    };
    return {check, range.str()};
}

}  // namespace tool
