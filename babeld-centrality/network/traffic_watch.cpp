#include "network/traffic_watch.hpp"

#include <linux/filter.h>
#include <linux/if_ether.h>
#include <netpacket/packet.h>
#include <pthread.h>

#include <bit>
#include <vector>

#include "network/socket_options.hpp"

namespace babeld {
namespace {

std::vector<sock_filter> filter_for(const std::optional<HardwareAddress>& sender) {
    std::vector<sock_filter> program;
    const auto load = [&](std::uint16_t size, int offset) {
        program.push_back({static_cast<std::uint16_t>(BPF_LD | BPF_ABS | size), 0, 0,
                           static_cast<std::uint32_t>(offset)});
    };
    const auto compare = [&](std::uint32_t value, std::uint8_t skip_if_equal,
                             std::uint8_t skip_otherwise) {
        program.push_back({BPF_JMP | BPF_JEQ | BPF_K, skip_if_equal, skip_otherwise, value});
    };
    const auto keep = [&](std::uint32_t octets) {
        program.push_back({BPF_RET | BPF_K, 0, 0, octets});
    };
    const auto require = [&](std::uint16_t size, int offset, std::uint32_t value) {
        load(size, offset);
        compare(value, 1, 0);
        keep(0);
    };

    require(BPF_W, SKF_AD_OFF + SKF_AD_PKTTYPE, PACKET_HOST);
    for (int index = 0; sender && index < ETH_ALEN; ++index) {
        require(BPF_B, SKF_LL_OFF + ETH_ALEN + index, sender->at(index));
    }
    load(BPF_W, SKF_AD_OFF + SKF_AD_PROTOCOL);
    compare(ETH_P_IPV6, 0, 3);
    constexpr int source_address = 8;
    load(BPF_H, SKF_NET_OFF + source_address);
    compare(0xFE80, 0, 1);
    keep(0);
    keep(1);
    return program;
}

/// It frees no memory, since that would give the thread a heap of its own.
void* close_descriptor(void* descriptor) {
    close(static_cast<int>(reinterpret_cast<std::intptr_t>(descriptor)));
    return nullptr;
}

}  // namespace

std::optional<TrafficWatch> TrafficWatch::open(unsigned device,
                                               const std::optional<HardwareAddress>& sender) {
    // It takes no frames until it is bound, so none slips past the filter.
    TrafficWatch watch(Descriptor(socket(AF_PACKET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)));
    const Descriptor& packets = watch.socket_;
    std::vector<sock_filter> filter = filter_for(sender);
    const sock_fprog program{static_cast<unsigned short>(filter.size()), filter.data()};
    const sockaddr_ll where{.sll_family = AF_PACKET,
                            .sll_protocol = htons(ETH_P_ALL),
                            .sll_ifindex = static_cast<int>(device)};
    // One frame is all that we need, so the least buffer does.
    if (!packets || !set_option(packets, SOL_SOCKET, SO_RCVBUF, 0) ||
        setsockopt(packets.get(), SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof program) < 0 ||
        bind(packets.get(), reinterpret_cast<const sockaddr*>(&where), sizeof where) < 0) {
        return std::nullopt;
    }
    return watch;
}

/// Closing a packet socket sleeps until every processor has left the network stack, which takes
/// tens of milliseconds. A short-lived thread does the sleeping.
TrafficWatch::~TrafficWatch() {
    if (!socket_) {
        return;
    }
    auto* owned = std::bit_cast<void*>(std::intptr_t{socket_.release()});
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_attr_setstacksize(&attributes, 128 << 10);
    if (pthread_t thread; pthread_create(&thread, &attributes, close_descriptor, owned) != 0) {
        close_descriptor(owned);
    }
    pthread_attr_destroy(&attributes);
}

bool TrafficWatch::has_seen_traffic() const {
    char octet = 0;
    return recv(socket_.get(), &octet, 1, 0) >= 0;
}

}  // namespace babeld
