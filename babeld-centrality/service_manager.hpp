// systemd's notifications, which are datagrams of text (sd_notify(3)). Small routers lack its
// library.
#pragma once

#include <string_view>

namespace babeld {

/// Whether a service manager waits to hear from this very process, which then must not fork.
[[nodiscard]] bool is_supervised();
/// Does nothing unless it `is_supervised`.
void notify_manager(std::string_view state);

}  // namespace babeld
