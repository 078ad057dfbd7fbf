// The kernel's network devices and their addresses.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "babel/address.hpp"
#include "babel/types.hpp"
#include "netlink.hpp"

namespace babeld {

struct LinkAddress {
    babel::Address address;
    /// One IPv4 address can be present with several lengths.
    unsigned prefix_length = 0;
    /// Duplicate detection is under way, so it cannot be a packet's source yet.
    bool tentative = false;
};

struct Link {
    unsigned index = 0;
    std::string name;
    bool enabled = false;
    bool carrier = false;
    std::size_t mtu = 0;
    /// The modified EUI-64 of its hardware address.
    std::optional<babel::RouterId> eui64;
    std::vector<LinkAddress> addresses;
};

class Links {
public:
    /// Replaces all with the kernel's present state. False, with no change, if no whole list came.
    [[nodiscard]] bool load(Netlink& netlink);
    /// Takes any netlink message. Returns the index of the link that it was about, if any.
    std::optional<unsigned> apply(const nlmsghdr& message);

    [[nodiscard]] const Link* find(std::string_view name) const;
    /// Empty if there is no such link.
    [[nodiscard]] std::string_view name_of(unsigned index) const;
    [[nodiscard]] const std::map<unsigned, Link>& by_index() const { return links_; }

private:
    std::optional<unsigned> apply_link(const nlmsghdr& message);
    std::optional<unsigned> apply_address(const nlmsghdr& message);

    std::map<unsigned, Link> links_;
};

/// Whether the device is an IEEE 802.11 one.
[[nodiscard]] bool is_radio(const std::string& name);

}  // namespace babeld
