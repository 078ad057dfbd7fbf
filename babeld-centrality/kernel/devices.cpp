#include "kernel/devices.hpp"

#include <linux/wireless.h>
#include <sys/ioctl.h>

#include <algorithm>

#include "descriptor.hpp"

namespace babeld {
namespace {

/// RFC 4291, appendix A.
std::optional<babel::RouterId> modified_eui64(std::span<const std::uint8_t> hardware) {
    if ((hardware.size() != 6 && hardware.size() != 8) ||
        std::all_of(hardware.begin(), hardware.end(), [](auto octet) { return octet == 0; })) {
        return std::nullopt;
    }
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < hardware.size(); ++i) {
        if (i == 3 && hardware.size() == 6) {
            value = value << 16U | 0xFFFEU;
        }
        value = value << 8U | hardware[i];
    }
    const babel::RouterId id{value ^ (std::uint64_t{2} << 56U)};
    return babel::is_valid(id) ? std::optional(id) : std::nullopt;
}

}  // namespace

bool Devices::load(Netlink& netlink) {
    Devices fresh;
    const MessageHandler add = [&](const nlmsghdr& message) { fresh.apply(message); };
    if (!netlink.dump(RTM_GETLINK, add) || !netlink.dump(RTM_GETADDR, add)) {
        return false;
    }
    fresh.names_revision_ = names_revision_ + 1;
    *this = std::move(fresh);
    return true;
}

std::optional<unsigned> Devices::apply(const nlmsghdr& message) {
    switch (message.nlmsg_type) {
        case RTM_NEWLINK:
        case RTM_DELLINK:
            return apply_device(message);
        case RTM_NEWADDR:
        case RTM_DELADDR:
            return apply_address(message);
        default:
            return std::nullopt;
    }
}

std::optional<unsigned> Devices::apply_device(const nlmsghdr& message) {
    const auto* header = header_of<ifinfomsg>(message);
    // Under AF_BRIDGE these messages tell of a port joining or leaving a bridge.
    if (header == nullptr || header->ifi_family != AF_UNSPEC) {
        return std::nullopt;
    }
    const auto index = static_cast<unsigned>(header->ifi_index);
    if (message.nlmsg_type == RTM_DELLINK) {
        forget_name(index);
        devices_.erase(index);
        ++names_revision_;
        return index;
    }
    const Attributes attributes(message, sizeof *header);
    // A radio's scan results come as RTM_NEWLINK too, with little more than a name.
    const auto mtu = attributes.number(IFLA_MTU);
    if (!mtu) {
        return std::nullopt;
    }
    const auto name = attributes.bytes(IFLA_IFNAME);
    constexpr unsigned carrier_flags = IFF_RUNNING | IFF_LOWER_UP;
    forget_name(index);
    Device& device = devices_[index];
    device.index = index;
    const std::string before = std::exchange(
        device.name, std::string(name.begin(), std::find(name.begin(), name.end(), 0)));
    names_revision_ += device.name != before ? 1 : 0;
    by_name_[device.name] = index;
    device.enabled = (header->ifi_flags & IFF_UP) != 0;
    device.carrier = (header->ifi_flags & carrier_flags) == carrier_flags;
    device.mtu = *mtu;
    device.eui64 = modified_eui64(attributes.bytes(IFLA_ADDRESS));
    return index;
}

std::optional<unsigned> Devices::apply_address(const nlmsghdr& message) {
    const auto* header = header_of<ifaddrmsg>(message);
    if (header == nullptr || (header->ifa_family != AF_INET && header->ifa_family != AF_INET6)) {
        return std::nullopt;
    }
    const Attributes attributes(message, sizeof *header);
    // Where both are present, IFA_ADDRESS is the far end of a point-to-point link.
    const auto local = attributes.address(IFA_LOCAL);
    const auto address = local ? local : attributes.address(IFA_ADDRESS);
    const auto device = devices_.find(header->ifa_index);
    if (!address || device == devices_.end()) {
        return std::nullopt;
    }
    auto& addresses = device->second.addresses;
    const auto known = std::find_if(addresses.begin(), addresses.end(), [&](const auto& other) {
        return other.address == *address && other.prefix_length == header->ifa_prefixlen;
    });
    const bool tentative = (header->ifa_flags & IFA_F_TENTATIVE) != 0;
    if (message.nlmsg_type == RTM_DELADDR || (header->ifa_flags & IFA_F_DADFAILED) != 0) {
        if (known != addresses.end()) {
            addresses.erase(known);
        }
    } else if (known != addresses.end()) {
        known->tentative = tentative;
    } else {
        addresses.push_back({*address, header->ifa_prefixlen, tentative});
    }
    return device->first;
}

void Devices::forget_name(unsigned index) {
    if (const auto found = by_name_.find(name_of(index));
        found != by_name_.end() && found->second == index) {
        by_name_.erase(found);
    }
}

const Device* Devices::find(std::string_view name) const {
    const auto found = by_name_.find(name);
    return found == by_name_.end() ? nullptr : &devices_.at(found->second);
}

std::string_view Devices::name_of(unsigned index) const {
    const auto found = devices_.find(index);
    return found == devices_.end() ? std::string_view() : found->second.name;
}

bool is_radio(const std::string& name) {
    iwreq request{};
    name.copy(request.ifr_name, IFNAMSIZ - 1);
    const Descriptor any(socket(AF_INET6, SOCK_DGRAM | SOCK_CLOEXEC, 0));
    // Kernels without the wireless extensions show a radio in sysfs only.
    return ioctl(any.get(), SIOCGIWNAME, &request) == 0 ||
           access(("/sys/class/net/" + name + "/phy80211").c_str(), F_OK) == 0;
}

}  // namespace babeld
