#include "neighbour_cache.hpp"

#include <linux/neighbour.h>

namespace babeld {
namespace {

Request request_for(std::uint16_t type, unsigned flags, unsigned link,
                    const babel::Address& address, std::uint8_t entry_flags = 0) {
    const ndmsg header{
        .ndm_family = AF_INET6, .ndm_ifindex = static_cast<int>(link), .ndm_flags = entry_flags};
    Request request(type, flags, header);
    request.put(NDA_DST, address);
    return request;
}

}  // namespace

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

void NeighbourCache::hold(unsigned link, const babel::Address& address) {
    if (is_static({link, address})) {
        return;
    }
    auto request =
        request_for(RTM_NEWNEIGH, NLM_F_CREATE, link, address, NTF_USE | NTF_EXT_LEARNED);
    if (const int error = netlink_.execute({&request, 1}).front(); error != 0) {
        log_failure_("cannot keep the neighbour entry of " + babel::to_string(address) + ": " +
                     std::strerror(error));
        return;
    }
    held_.emplace(link, address);
}

void NeighbourCache::release(unsigned link, const babel::Address& address) {
    if (held_.erase({link, address}) > 0 && !is_static({link, address})) {
        auto request = request_for(RTM_DELNEIGH, 0, link, address);
        netlink_.execute({&request, 1});
    }
}

void NeighbourCache::release_all(unsigned link) {
    auto next = held_.lower_bound({link, {}});
    while (next != held_.end() && next->first == link) {
        const auto address = (next++)->second;
        release(link, address);
    }
}

}  // namespace babeld
