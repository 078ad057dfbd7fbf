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
#include "kernel/netlink.hpp"

namespace babeld {

struct DeviceAddress {
    babel::Address address;
    /// One IPv4 address can be present with several lengths.
    unsigned prefix_length = 0;
    /// Duplicate detection is under way, so it cannot be a packet's source yet.
    bool tentative = false;
};

struct Device {
    unsigned index = 0;
    std::string name;
    bool enabled = false;
    bool carrier = false;
    std::size_t mtu = 0;
    /// The modified EUI-64 of its hardware address.
    std::optional<babel::RouterId> eui64;
    std::vector<DeviceAddress> addresses;
};

class Devices {
public:
    /// Replaces all with the kernel's present state. False, with no change, if no whole list came.
    [[nodiscard]] bool load(Netlink& netlink);
    /// Takes any netlink message. Returns the index of the device that it was about, if any.
    std::optional<unsigned> apply(const nlmsghdr& message);

    [[nodiscard]] const Device* find(std::string_view name) const;
    /// Empty if there is no such device.
    [[nodiscard]] std::string_view name_of(unsigned index) const;
    [[nodiscard]] const std::map<unsigned, Device>& by_index() const { return devices_; }
    /// Changes whenever a name may have come or gone.
    [[nodiscard]] std::size_t names_revision() const { return names_revision_; }

private:
    std::optional<unsigned> apply_device(const nlmsghdr& message);
    std::optional<unsigned> apply_address(const nlmsghdr& message);
    void forget_name(unsigned index);

    std::map<unsigned, Device> devices_;
    std::map<std::string, unsigned, std::less<>> by_name_;
    std::size_t names_revision_ = 0;
};

/// Whether the device is an IEEE 802.11 one.
[[nodiscard]] bool is_radio(const std::string& name);

}  // namespace babeld
