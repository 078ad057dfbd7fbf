#include "netlink.hpp"

#include <arpa/inet.h>
#include <linux/filter.h>

#include <algorithm>
#include <cstring>

#include "descriptor.hpp"

namespace babeld {
namespace {

/// Even if all fail, their errors fit in a receive buffer of the default size.
constexpr std::size_t requests_per_batch = 64;
/// A storm of events must not keep us from sending Hellos.
constexpr int event_reads_per_turn = 256;
constexpr std::size_t ipv4_offset = 12;

/// Handles the messages of one datagram. False, with errno set, if there was none.
bool receive(mnl_socket* socket, const MessageHandler& handle) {
    alignas(nlmsghdr) char buffer[32768];
    auto left = static_cast<int>(mnl_socket_recvfrom(socket, buffer, sizeof buffer));
    if (left < 0) {
        return false;
    }
    for (const auto* message = reinterpret_cast<const nlmsghdr*>(buffer);
         mnl_nlmsg_ok(message, left); message = mnl_nlmsg_next(message, &left)) {
        handle(*message);
    }
    return true;
}

/// Of an NLMSG_ERROR or NLMSG_DONE.
int errno_of(const nlmsghdr& message) {
    const auto* code = header_of<int>(message);
    return code == nullptr ? 0 : -*code;
}

/// Has the kernel drop the events caused by `requester` before they wake us or fill the buffer.
void ignore_events_of(std::uint32_t requester, int socket) {
    sock_filter program[] = {
        {BPF_LD | BPF_W | BPF_ABS, 0, 0, offsetof(nlmsghdr, nlmsg_pid)},
        {BPF_JMP | BPF_JEQ | BPF_K, 0, 1, htonl(requester)},
        {BPF_RET | BPF_K, 0, 0, 0},
        {BPF_RET | BPF_K, 0, 0, ~0U},
    };
    const sock_fprog filter{std::size(program), program};
    // It only saves work: `read_events` checks again.
    setsockopt(socket, SOL_SOCKET, SO_ATTACH_FILTER, &filter, sizeof filter);
}

}  // namespace

Request::Request(std::uint16_t type, unsigned flags, const void* header, std::size_t size) {
    nlmsghdr* start = mnl_nlmsg_put_header(bytes_.data());
    start->nlmsg_type = type;
    start->nlmsg_flags = static_cast<std::uint16_t>(NLM_F_REQUEST | flags);
    std::memcpy(mnl_nlmsg_put_extra_header(start, size), header, size);
}

void Request::put(std::uint16_t attribute, std::uint32_t value) {
    if (!mnl_attr_put_u32_check(message(), bytes_.size(), attribute, value)) {
        throw std::length_error("a netlink request is too long");
    }
}

void Request::put(std::uint16_t attribute, const babel::Address& address) {
    put(attribute, std::span(address.bytes).subspan(address.is_ipv4() ? ipv4_offset : 0));
}

void Request::put(std::uint16_t attribute, std::span<const std::uint8_t> octets) {
    if (!mnl_attr_put_check(message(), bytes_.size(), attribute, octets.size(), octets.data())) {
        throw std::length_error("a netlink request is too long");
    }
}

Attributes::Attributes(const nlmsghdr& message, std::size_t header_size) {
    const auto index = [](const nlattr* attribute, void* self) {
        auto& table = static_cast<Attributes*>(self)->by_type_;
        if (const auto type = mnl_attr_get_type(attribute); type < table.size()) {
            table[type] = attribute;
        }
        return MNL_CB_OK;
    };
    mnl_attr_parse(&message, static_cast<unsigned>(header_size), index, this);
}

std::span<const std::uint8_t> Attributes::bytes(unsigned type) const {
    const nlattr* attribute = by_type_.at(type);
    if (attribute == nullptr) {
        return {};
    }
    return {static_cast<const std::uint8_t*>(mnl_attr_get_payload(attribute)),
            mnl_attr_get_payload_len(attribute)};
}

std::optional<std::uint32_t> Attributes::number(unsigned type) const {
    if (bytes(type).size() != sizeof(std::uint32_t)) {
        return std::nullopt;
    }
    return mnl_attr_get_u32(by_type_[type]);
}

std::optional<babel::Address> Attributes::address(unsigned type) const {
    const auto octets = bytes(type);
    if (octets.size() == 4) {
        return babel::Address::from_ipv4({octets[0], octets[1], octets[2], octets[3]});
    }
    babel::Address address;
    if (octets.size() != address.bytes.size()) {
        return std::nullopt;
    }
    std::copy(octets.begin(), octets.end(), address.bytes.begin());
    return address;
}

Netlink::Socket Netlink::open(unsigned groups) {
    Socket socket(mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC | SOCK_NONBLOCK));
    if (!socket || mnl_socket_bind(socket.get(), groups, MNL_SOCKET_AUTOPID) < 0) {
        fail("open a netlink socket");
    }
    return socket;
}

Netlink::Netlink()
    : requests_(open(0)),
      events_(open(RTMGRP_LINK | RTMGRP_IPV4_IFADDR | RTMGRP_IPV6_IFADDR | RTMGRP_IPV4_ROUTE |
                   RTMGRP_IPV6_ROUTE)) {
    ignore_events_of(mnl_socket_get_portid(requests_.get()), event_descriptor());
}

std::vector<int> Netlink::execute(std::span<Request> requests, const MessageHandler& on_answer) {
    std::vector<int> errors(requests.size());
    for (std::size_t first = 0; first < requests.size(); first += requests_per_batch) {
        const auto count = std::min(requests_per_batch, requests.size() - first);
        execute_batch(requests.subspan(first, count), std::span(errors).subspan(first, count),
                      on_answer);
    }
    return errors;
}

void Netlink::execute_batch(std::span<Request> requests, std::span<int> errors,
                            const MessageHandler& on_answer) {
    const std::uint32_t first = sequence_;
    std::string batch;
    for (Request& request : requests) {
        nlmsghdr* message = request.message();
        message->nlmsg_seq = sequence_++;
        batch.append(reinterpret_cast<const char*>(message), message->nlmsg_len);
    }
    if (mnl_socket_sendto(requests_.get(), batch.data(), batch.size()) < 0) {
        std::fill(errors.begin(), errors.end(), errno);
        return;
    }
    // We ask for no acknowledgments, so a change that succeeds is not answered.
    const MessageHandler handle = [&](const nlmsghdr& message) {
        const std::uint32_t position = message.nlmsg_seq - first;
        if (position >= errors.size()) {
            return;
        }
        if (message.nlmsg_type == NLMSG_ERROR) {
            errors[position] = errno_of(message);
        } else if (on_answer) {
            on_answer(message);
        }
    };
    while (receive(requests_.get(), handle) || errno == ENOBUFS) {
    }
}

bool Netlink::dump(std::uint16_t type, const MessageHandler& on_object) {
    Request request(type, NLM_F_DUMP, rtgenmsg{AF_UNSPEC});
    nlmsghdr* question = request.message();
    question->nlmsg_seq = sequence_++;
    bool done = false;
    bool consistent = true;
    const MessageHandler handle = [&](const nlmsghdr& message) {
        if (message.nlmsg_seq != question->nlmsg_seq) {
            return;
        }
        consistent = consistent && (message.nlmsg_flags & NLM_F_DUMP_INTR) == 0;
        if (message.nlmsg_type == NLMSG_DONE || message.nlmsg_type == NLMSG_ERROR) {
            done = true;
            consistent = consistent && errno_of(message) == 0;
        } else {
            on_object(message);
        }
    };
    if (mnl_socket_sendto(requests_.get(), question, question->nlmsg_len) < 0) {
        return false;
    }
    while (!done && receive(requests_.get(), handle)) {
    }
    return done && consistent;
}

int Netlink::event_descriptor() const {
    return mnl_socket_get_fd(events_.get());
}

bool Netlink::read_events(const MessageHandler& on_event) {
    const auto ours = mnl_socket_get_portid(requests_.get());
    const MessageHandler handle = [&](const nlmsghdr& message) {
        if (message.nlmsg_pid != ours) {
            on_event(message);
        }
    };
    for (int turn = 0; turn < event_reads_per_turn; ++turn) {
        if (receive(events_.get(), handle)) {
            continue;
        }
        if (errno == EAGAIN) {
            break;
        }
        // What is still queued is older than the gap, and would undo the coming dump. The kernel
        // queues nothing more until the queue has emptied.
        while (receive(events_.get(), [](const nlmsghdr&) {})) {
        }
        return false;
    }
    return true;
}

}  // namespace babeld
