// Asks a running daemon over its local socket.
#pragma once

#include <functional>
#include <string>

#include "control/local_address.hpp"

namespace babelctl {

/// The reply without its closing "ok". Throws if the daemon is absent, silent or refuses.
[[nodiscard]] std::string ask(const babeld::LocalAddress& address, const std::string& request);

/// Gives `take` each line of a dump, and then of every change. Ends only by throwing.
[[noreturn]] void monitor(const babeld::LocalAddress& address,
                          const std::function<void(const std::string&)>& take);

}  // namespace babelctl
