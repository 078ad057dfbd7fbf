// Asks a running daemon over its local socket.
#pragma once

#include <string>

#include "local_address.hpp"

namespace babelctl {

/// The reply without its closing "ok". Throws if the daemon is absent, silent or refuses.
[[nodiscard]] std::string ask(const babeld::LocalAddress& address, const std::string& request);

}  // namespace babelctl
