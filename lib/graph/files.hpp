// Whole files in and out, and the error that users' files cause.
#pragma once

#include <filesystem>
#include <stdexcept>
#include <string>
#include <string_view>

namespace graph {

inline constexpr std::size_t file_size_limit = std::size_t{1} << 30U;

/// A fault in what the user gave. The message names the place, the cause and the remedy.
class InputError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// The content of a file of at most 1 GiB; the path "-" is standard input. Throws InputError.
[[nodiscard]] std::string read_file(const std::filesystem::path& path);

/// Replaces `path` in one step, and makes its folder if need be. Throws InputError.
void write_file(const std::filesystem::path& path, std::string_view content);

}  // namespace graph
