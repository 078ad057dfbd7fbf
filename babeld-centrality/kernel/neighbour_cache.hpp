// Keeps the kernel's neighbour entries resolved, so that a probe never waits for a solicitation.
//
// An entry marked "externally learned" is exempt from garbage collection and from the table's size
// limit. Unlike a permanent one it still follows a change of hardware address, and unlike a
// "managed" one it goes stale without causing packets, and a stale entry is still used.
#pragma once

#include <set>
#include <utility>

#include "babel/address.hpp"
#include "event_loop.hpp"
#include "kernel/netlink.hpp"
#include "log.hpp"

namespace babeld {

using HardwareAddress = std::array<std::uint8_t, 6>;

/// Unset if the kernel knows none, or the link has none of Ethernet's kind.
[[nodiscard]] std::optional<HardwareAddress> hardware_address(Netlink& netlink, unsigned device,
                                                              const babel::Address& address);

class NeighbourCache : Pinned {
public:
    explicit NeighbourCache(Netlink& netlink) : netlink_(netlink) {}
    /// Releases all.
    ~NeighbourCache();

    /// Resolves the address if need be. An entry that the operator made permanent is left alone.
    void hold(unsigned device, const babel::Address& address);
    void release(unsigned device, const babel::Address& address);
    void release_all(unsigned device);
    /// The devices and addresses of those who may route through us: the entries that a killed
    /// daemon held, and a few others, since a neighbour can use a link before we count it as up.
    [[nodiscard]] std::vector<std::pair<unsigned, babel::Address>> leftovers();
    /// The entries stay for a successor.
    void keep_on_exit() { held_.clear(); }

private:
    using Key = std::pair<unsigned, babel::Address>;

    /// Whether the entry exists and takes no part in neighbour discovery.
    [[nodiscard]] bool is_static(const Key& key);

    Netlink& netlink_;
    std::set<Key> held_;
    RateLimitedLog log_failure_;
};

}  // namespace babeld
