// Where the local socket is, for the daemon and for babelctl alike.
#pragma once

#include <netinet/in.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <cstdint>
#include <stdexcept>
#include <string>

namespace babeld {

class LocalAddress {
public:
    /// A Unix socket if `path` is set, else a TCP port on ::1.
    LocalAddress(const std::string& path, std::uint16_t port) {
        if (path.empty()) {
            tcp_.sin6_port = htons(port);
            tcp_.sin6_addr = in6addr_loopback;
        } else if (path.size() < sizeof unix_.sun_path) {
            path.copy(unix_.sun_path, path.size());
        } else {
            throw std::runtime_error(path + ": a socket's path may have at most 107 bytes");
        }
    }

    [[nodiscard]] bool is_path() const { return unix_.sun_path[0] != '\0'; }
    [[nodiscard]] int family() const { return get()->sa_family; }
    [[nodiscard]] const sockaddr* get() const {
        return is_path() ? reinterpret_cast<const sockaddr*>(&unix_)
                         : reinterpret_cast<const sockaddr*>(&tcp_);
    }
    [[nodiscard]] socklen_t size() const { return is_path() ? sizeof unix_ : sizeof tcp_; }
    /// As -g takes it.
    [[nodiscard]] std::string argument() const {
        return is_path() ? unix_.sun_path : std::to_string(ntohs(tcp_.sin6_port));
    }
    [[nodiscard]] std::string name() const { return (is_path() ? "" : "[::1]:") + argument(); }

private:
    sockaddr_un unix_{.sun_family = AF_UNIX};
    sockaddr_in6 tcp_{.sin6_family = AF_INET6};
};

}  // namespace babeld
