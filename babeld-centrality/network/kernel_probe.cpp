#include "network/kernel_probe.hpp"

#include <linux/sockios.h>
#include <netinet/icmp6.h>
#include <sys/ioctl.h>

#include <bit>

#include "network/socket_options.hpp"

namespace babeld {

std::optional<KernelProbe> KernelProbe::open(unsigned device, const babel::Address& neighbour) {
    Descriptor raw(socket(AF_INET6, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, IPPROTO_ICMPV6));
    icmp6_filter answers{};
    ICMP6_FILTER_SETBLOCKALL(&answers);
    ICMP6_FILTER_SETPASS(ICMP6_ECHO_REPLY, &answers);
    ICMP6_FILTER_SETPASS(ND_NEIGHBOR_ADVERT, &answers);
    const sockaddr_in6 peer{.sin6_family = AF_INET6,
                            .sin6_addr = std::bit_cast<in6_addr>(neighbour.bytes),
                            .sin6_scope_id = device};
    // A solicitation with a lower hop limit is dropped (RFC 4861, section 7.1.1).
    if (!raw || !set_option(raw, IPPROTO_IPV6, IPV6_UNICAST_HOPS, 255) ||
        setsockopt(raw.get(), IPPROTO_ICMPV6, ICMP6_FILTER, &answers, sizeof answers) < 0 ||
        connect(raw.get(), reinterpret_cast<const sockaddr*>(&peer), sizeof peer) < 0) {
        return std::nullopt;
    }
    mark_as_control(raw);
    KernelProbe probe(std::move(raw), neighbour);
    // Until it was connected, the socket took other hosts' answers too.
    static_cast<void>(probe.take_answer());
    return probe;
}

void KernelProbe::ask(Question question) const {
    // An echo request is just the header. The kernel fills in the checksum.
    nd_neighbor_solicit message{.nd_ns_target = std::bit_cast<in6_addr>(neighbour_.bytes)};
    const bool echo = question == Question::echo;
    message.nd_ns_type = echo ? ICMP6_ECHO_REQUEST : ND_NEIGHBOR_SOLICIT;
    send(socket_.get(), &message, echo ? sizeof(icmp6_hdr) : sizeof message, 0);
}

std::optional<KernelProbe::Question> KernelProbe::take_answer() const {
    // The limit keeps a flood from holding us here.
    constexpr int most_reads = 16;
    std::optional<Question> answered;
    std::uint8_t type = 0;
    for (int count = 0; count < most_reads && recv(socket_.get(), &type, 1, 0) == 1; ++count) {
        answered = type == ICMP6_ECHO_REPLY ? Question::echo : Question::solicitation;
    }
    return answered;
}

bool KernelProbe::is_queued() const {
    int bytes = 0;
    return ioctl(socket_.get(), SIOCOUTQ, &bytes) == 0 && bytes > 0;
}

}  // namespace babeld
