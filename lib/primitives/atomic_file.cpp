#include "primitives/atomic_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <ctime>

#include "primitives/random.hpp"

namespace primitives {
namespace {

/// mkstemp would choose such a name, but it makes a private file whatever the umask.
std::string temporary_name(const std::string& path) {
    timespec now{};
    clock_gettime(CLOCK_REALTIME, &now);
    Random random(static_cast<std::uint64_t>(getpid()) << 32U ^ now.tv_nsec);
    std::string name = path + '.';
    for (int count = 0; count < 6; ++count) {
        name += "0123456789abcdefghijklmnopqrstuvwxyz"[random.below(36)];
    }
    return name;
}

bool write_all(int file, std::string_view content) {
    while (!content.empty()) {
        const ssize_t count = write(file, content.data(), content.size());
        if (count < 0) {
            return false;
        }
        content.remove_prefix(static_cast<std::size_t>(count));
    }
    return true;
}

}  // namespace

bool replace_file(const std::string& path, std::string_view content, const FileOptions& options) {
    const std::string temporary = temporary_name(path);
    const int file = open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                          options.mode.value_or(0666));
    if (file < 0) {
        return false;
    }
    const bool written = write_all(file, content) &&
                         (!options.mode || fchmod(file, *options.mode) == 0) &&
                         (!options.sync || fsync(file) == 0);
    if (close(file) == 0 && written && std::rename(temporary.c_str(), path.c_str()) == 0) {
        return true;
    }
    const int cause = errno;
    unlink(temporary.c_str());
    errno = cause;
    return false;
}

}  // namespace primitives
