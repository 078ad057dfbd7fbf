#pragma once

#include <string>
#include <string_view>

#include "config/parser.hpp"

inline config::Config parsed(std::string_view text) {
    config::Config result;
    config::read_text(text, "mesh.conf", result);
    return result;
}

/// Empty if the text is accepted.
inline std::string error_of(std::string_view text) {
    try {
        parsed(text);
    } catch (const config::Error& error) {
        return error.what();
    }
    return {};
}
