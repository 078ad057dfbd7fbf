// Notices whether a neighbour sends us traffic. It costs per packet only while it exists.
#pragma once

#include <optional>

#include "descriptor.hpp"
#include "kernel/neighbour_cache.hpp"

namespace babeld {

/// A packet socket, which sees frames before the firewall does. So it leaves out link-local IPv6:
/// Babel's packets and the answers to probes count only if they reach their own sockets.
class TrafficWatch {
public:
    /// Without a `sender`, frames from anyone count. Unset, with errno set, on failure.
    [[nodiscard]] static std::optional<TrafficWatch> open(
        unsigned device, const std::optional<HardwareAddress>& sender);

    TrafficWatch(TrafficWatch&&) = default;
    TrafficWatch& operator=(TrafficWatch&&) = default;
    ~TrafficWatch();

    [[nodiscard]] bool has_seen_traffic() const;

private:
    explicit TrafficWatch(Descriptor socket) : socket_(std::move(socket)) {}

    Descriptor socket_;
};

}  // namespace babeld
