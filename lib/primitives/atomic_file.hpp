// Replaces a file in one step, so that a reader sees the old content or the new, and never a part.
#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <string_view>

namespace primitives {

struct FileOptions {
    /// The exact permissions. Without them, the umask decides.
    std::optional<mode_t> mode;
    /// Waits until the content is on the disk before it replaces the file.
    bool sync = false;
};

/// Writes a temporary file, named `path` and seven more characters, and renames it to `path`. The
/// folder must exist. On failure it sets errno, and leaves the folder as it was.
[[nodiscard]] bool replace_file(const std::string& path, std::string_view content,
                                const FileOptions& options = {});

}  // namespace primitives
