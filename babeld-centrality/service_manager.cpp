#include "service_manager.hpp"

#include <sys/socket.h>
#include <sys/un.h>

#include <cstddef>
#include <cstdlib>

#include "descriptor.hpp"
#include "log.hpp"

namespace babeld {
namespace {

std::string_view manager_socket() {
    const char* name = std::getenv("NOTIFY_SOCKET");
    return name != nullptr ? name : "";
}

}  // namespace

bool is_supervised() {
    return !manager_socket().empty();
}

void notify_manager(std::string_view state) {
    if (!is_supervised()) {
        return;
    }
    sockaddr_un address{.sun_family = AF_UNIX};
    const std::size_t length = manager_socket().copy(address.sun_path, sizeof address.sun_path);
    if (address.sun_path[0] == '@') {
        address.sun_path[0] = '\0';
    }
    const Descriptor sender(socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0));
    if (sendto(sender.get(), state.data(), state.size(), 0, reinterpret_cast<sockaddr*>(&address),
               static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + length)) < 0) {
        log(std::string("cannot notify the service manager: ") + std::strerror(errno));
    }
}

}  // namespace babeld
