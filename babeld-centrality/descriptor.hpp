// An owned file descriptor, and the error of a failed system call.
#pragma once

#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace babeld {

class Descriptor {
public:
    Descriptor() = default;
    explicit Descriptor(int fd) : fd_(fd) {}
    Descriptor(Descriptor&& other) noexcept : fd_(std::exchange(other.fd_, -1)) {}
    Descriptor& operator=(Descriptor&& other) noexcept {
        std::swap(fd_, other.fd_);
        return *this;
    }
    ~Descriptor() {
        if (fd_ >= 0) {
            const int reported = errno;
            ::close(fd_);
            errno = reported;
        }
    }

    [[nodiscard]] int get() const { return fd_; }
    [[nodiscard]] int release() { return std::exchange(fd_, -1); }
    explicit operator bool() const { return fd_ >= 0; }

    /// The first bytes of a small file; empty on failure.
    [[nodiscard]] std::string read_start() const {
        char text[256];
        const auto count = ::read(fd_, text, sizeof text);
        return count > 0 ? std::string(text, static_cast<std::size_t>(count)) : std::string();
    }

    /// False unless one call wrote it all.
    [[nodiscard]] bool write(std::string_view text) const {
        return ::write(fd_, text.data(), text.size()) == static_cast<ssize_t>(text.size());
    }

private:
    int fd_ = -1;
};

/// Throws "cannot ACTION: the text of errno; REMEDY".
[[noreturn]] inline void fail(const std::string& action, const std::string& remedy = {}) {
    const std::string cause = std::strerror(errno);
    throw std::runtime_error("cannot " + action + ": " + cause + (remedy.empty() ? "" : "; ") +
                             remedy);
}

}  // namespace babeld
