#include "kernel/neighbour_cache.hpp"

#include <linux/neighbour.h>

#include <map>

namespace babeld {
namespace {

/// Most such entries of a large segment belong to hosts.
constexpr unsigned max_unheld = 16;

Request request_for(std::uint16_t type, unsigned flags, unsigned device,
                    const babel::Address& address, std::uint8_t entry_flags = 0) {
    const ndmsg header{
        .ndm_family = AF_INET6, .ndm_ifindex = static_cast<int>(device), .ndm_flags = entry_flags};
    Request request(type, flags, header);
    request.put(NDA_DST, address);
    return request;
}

}  // namespace

std::optional<HardwareAddress> hardware_address(Netlink& netlink, unsigned device,
                                                const babel::Address& address) {
    std::optional<HardwareAddress> found;
    auto request = request_for(RTM_GETNEIGH, 0, device, address);
    netlink.execute({&request, 1}, [&](const nlmsghdr& answer) {
        const auto octets = Attributes(answer, sizeof(ndmsg)).bytes(NDA_LLADDR);
        if (octets.size() == sizeof(HardwareAddress)) {
            std::ranges::copy(octets, found.emplace().begin());
        }
    });
    return found;
}

NeighbourCache::~NeighbourCache() {
    try {
        while (!held_.empty()) {
            release_all(held_.begin()->first);
        }
    } catch (const std::exception& error) {
        log(error.what());
    }
}

bool NeighbourCache::is_static(const Key& key) {
    bool found = false;
    auto request = request_for(RTM_GETNEIGH, 0, key.first, key.second);
    netlink_.execute({&request, 1}, [&](const nlmsghdr& answer) {
        const auto* header = header_of<ndmsg>(answer);
        found = header != nullptr && (header->ndm_state & (NUD_PERMANENT | NUD_NOARP)) != 0;
    });
    return found;
}

void NeighbourCache::hold(unsigned device, const babel::Address& address) {
    if (is_static({device, address})) {
        return;
    }
    auto request =
        request_for(RTM_NEWNEIGH, NLM_F_CREATE, device, address, NTF_USE | NTF_EXT_LEARNED);
    if (const int error = netlink_.execute({&request, 1}).front(); error != 0) {
        log_failure_("cannot keep the neighbour entry of " + babel::to_string(address) + ": " +
                     std::strerror(error));
        return;
    }
    held_.emplace(device, address);
}

void NeighbourCache::release(unsigned device, const babel::Address& address) {
    if (held_.erase({device, address}) > 0 && !is_static({device, address})) {
        auto request = request_for(RTM_DELNEIGH, 0, device, address);
        netlink_.execute({&request, 1});
    }
}

std::vector<NeighbourCache::Key> NeighbourCache::leftovers() {
    std::vector<Key> found;
    std::map<unsigned, unsigned> unheld;
    // A list with gaps is still of use.
    static_cast<void>(netlink_.dump(RTM_GETNEIGH, [&](const nlmsghdr& entry) {
        const auto* header = header_of<ndmsg>(entry);
        if (header == nullptr || header->ndm_family != AF_INET6) {
            return;
        }
        const Attributes attributes(entry, sizeof(ndmsg));
        const auto address = attributes.address(NDA_DST);
        const auto device = static_cast<unsigned>(header->ndm_ifindex);
        if (address && address->is_link_local() &&
            ((header->ndm_flags & NTF_EXT_LEARNED) != 0 ||
             (!attributes.bytes(NDA_LLADDR).empty() && ++unheld[device] <= max_unheld))) {
            found.emplace_back(device, *address);
        }
    }));
    return found;
}

void NeighbourCache::release_all(unsigned device) {
    auto next = held_.lower_bound({device, {}});
    while (next != held_.end() && next->first == device) {
        const auto address = (next++)->second;
        release(device, address);
    }
}

}  // namespace babeld
