// Options that the daemon's sockets on the network share.
#pragma once

#include <linux/pkt_sched.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include "descriptor.hpp"

namespace babeld {

inline bool set_option(const Descriptor& socket, int level, int option, int value) {
    return setsockopt(socket.get(), level, option, &value, sizeof value) == 0;
}

/// Puts its packets ahead of bulk traffic in the queues that can tell them apart.
inline void mark_as_control(const Descriptor& socket) {
    // DSCP CS6 (RFC 4594, section 3.2).
    set_option(socket, IPPROTO_IPV6, IPV6_TCLASS, 0xC0);
    set_option(socket, SOL_SOCKET, SO_PRIORITY, TC_PRIO_CONTROL);
}

}  // namespace babeld
