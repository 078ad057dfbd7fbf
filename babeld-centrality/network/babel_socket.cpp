#include "network/babel_socket.hpp"

#include <linux/sock_diag.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include <array>
#include <bit>

#include "network/socket_options.hpp"

namespace babeld {
namespace {

constexpr std::size_t largest_datagram = 65535;
/// Room for several of fq_codel's queues of 10,240 packets.
constexpr int largest_send_buffer = 128 << 20;

/// The arguments of sendmsg and recvmsg, with room for IPV6_PKTINFO and IPV6_DONTFRAG.
struct Envelope {
    Envelope(const std::uint8_t* payload, std::size_t size)
        : data{const_cast<std::uint8_t*>(payload), size} {
        header.msg_name = &peer;
        header.msg_namelen = sizeof peer;
        header.msg_iov = &data;
        header.msg_iovlen = 1;
        header.msg_control = control;
        header.msg_controllen = sizeof control;
    }

    sockaddr_in6 peer{};
    iovec data;
    alignas(cmsghdr) char control[CMSG_SPACE(sizeof(in6_pktinfo)) + CMSG_SPACE(sizeof(int))]{};
    msghdr header{};
};

}  // namespace

BabelSocket::BabelSocket(const babel::Address& group, std::uint16_t port, std::uint32_t buffer_size)
    : socket_(socket(AF_INET6, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)),
      group_(group),
      port_(port),
      buffer_(new std::uint8_t[largest_datagram]) {
    if (!socket_) {
        fail("open an IPv6 socket", "Babel needs IPv6 even to route IPv4");
    }
    constexpr std::pair<int, int> options[] = {
        {IPV6_V6ONLY, 1},       {IPV6_RECVPKTINFO, 1},    {IPV6_MULTICAST_LOOP, 0},
        {IPV6_UNICAST_HOPS, 1}, {IPV6_MULTICAST_HOPS, 1},
    };
    for (const auto& [option, value] : options) {
        if (!set_option(socket_, IPPROTO_IPV6, option, value)) {
            fail("set up the Babel socket");
        }
    }
    mark_as_control(socket_);
    // Without the privilege to exceed the system's limit, take what that allows.
    if (const auto size = static_cast<int>(buffer_size);
        size > 0 && (!set_option(socket_, SOL_SOCKET, SO_RCVBUFFORCE, size) ||
                     !set_option(socket_, SOL_SOCKET, SO_SNDBUFFORCE, size))) {
        set_option(socket_, SOL_SOCKET, SO_RCVBUF, size);
        set_option(socket_, SOL_SOCKET, SO_SNDBUF, size);
    }
    // No SO_REUSEADDR: a second daemon must stop here, before it removes the first one's routes.
    const sockaddr_in6 any{.sin6_family = AF_INET6, .sin6_port = htons(port)};
    if (bind(socket_.get(), reinterpret_cast<const sockaddr*>(&any), sizeof any) < 0) {
        fail("listen on UDP port " + std::to_string(port),
             errno == EADDRINUSE ? "stop the Babel daemon that is already running" : "");
    }
}

bool BabelSocket::change_membership(int option, unsigned device) {
    const ipv6_mreq request{std::bit_cast<in6_addr>(group_.bytes), device};
    return setsockopt(socket_.get(), IPPROTO_IPV6, option, &request, sizeof request) == 0;
}

bool BabelSocket::join(unsigned device) {
    return change_membership(IPV6_JOIN_GROUP, device) || errno == EADDRINUSE;
}

void BabelSocket::leave(unsigned device) {
    static_cast<void>(change_membership(IPV6_LEAVE_GROUP, device));
}

bool BabelSocket::send(unsigned device, const babel::Address& source,
                       const std::optional<babel::Address>& destination,
                       std::span<const std::uint8_t> payload, bool may_fragment) {
    Envelope envelope(payload.data(), payload.size());
    envelope.peer = {.sin6_family = AF_INET6,
                     .sin6_port = htons(port_),
                     .sin6_addr = std::bit_cast<in6_addr>(destination.value_or(group_).bytes),
                     .sin6_scope_id = device};
    // Neighbours identify us by source address, so it must not vary if the interface has several.
    const in6_pktinfo origin{std::bit_cast<in6_addr>(source.bytes), device};
    cmsghdr* control = CMSG_FIRSTHDR(&envelope.header);
    control->cmsg_level = IPPROTO_IPV6;
    control->cmsg_type = IPV6_PKTINFO;
    control->cmsg_len = CMSG_LEN(sizeof origin);
    std::memcpy(CMSG_DATA(control), &origin, sizeof origin);
    const int whole = may_fragment ? 0 : 1;
    control = reinterpret_cast<cmsghdr*>(envelope.control + CMSG_SPACE(sizeof origin));
    control->cmsg_level = IPPROTO_IPV6;
    control->cmsg_type = IPV6_DONTFRAG;
    control->cmsg_len = CMSG_LEN(sizeof whole);
    std::memcpy(CMSG_DATA(control), &whole, sizeof whole);
    const auto attempt = [&] { return sendmsg(socket_.get(), &envelope.header, 0) >= 0; };
    if (attempt()) {
        return true;
    }
    if (errno != EAGAIN) {
        return false;
    }
    grow_send_buffer();
    return attempt();
}

/// Packets that wait in a device's queue count against the socket, so one hung radio would silence
/// every interface. Its queue has a limit of its own, and the buffer must be larger than that.
void BabelSocket::grow_send_buffer() {
    int size = 0;
    socklen_t length = sizeof size;
    // The kernel doubles what it is given, and reports the doubled value.
    if (getsockopt(socket_.get(), SOL_SOCKET, SO_SNDBUF, &size, &length) == 0 &&
        size < largest_send_buffer && !set_option(socket_, SOL_SOCKET, SO_SNDBUFFORCE, size)) {
        set_option(socket_, SOL_SOCKET, SO_SNDBUF, size);
    }
}

std::uint32_t BabelSocket::take_overflows() {
    std::array<std::uint32_t, SK_MEMINFO_VARS> figures{};
    socklen_t size = sizeof figures;
    if (getsockopt(socket_.get(), SOL_SOCKET, SO_MEMINFO, figures.data(), &size) < 0) {
        return 0;
    }
    return figures[SK_MEMINFO_DROPS] - std::exchange(overflows_, figures[SK_MEMINFO_DROPS]);
}

std::optional<BabelSocket::Received> BabelSocket::receive() {
    Envelope envelope(buffer_.get(), largest_datagram);
    const auto size = recvmsg(socket_.get(), &envelope.header, 0);
    if (size < 0) {
        return std::nullopt;
    }
    in6_pktinfo arrival{};
    if (const cmsghdr* control = CMSG_FIRSTHDR(&envelope.header);
        control != nullptr && control->cmsg_type == IPV6_PKTINFO) {
        std::memcpy(&arrival, CMSG_DATA(control), sizeof arrival);
    }
    const babel::Address source{
        std::bit_cast<decltype(babel::Address::bytes)>(envelope.peer.sin6_addr)};
    return Received{
        .device = static_cast<unsigned>(arrival.ipi6_ifindex),
        .source = source,
        .destination = {std::bit_cast<decltype(babel::Address::bytes)>(arrival.ipi6_addr)},
        .valid_source = source.is_link_local() && ntohs(envelope.peer.sin6_port) == port_,
        .payload = {buffer_.get(), static_cast<std::size_t>(size)}};
}

}  // namespace babeld
