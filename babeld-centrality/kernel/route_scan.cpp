#include "kernel/route_scan.hpp"

#include <cerrno>

namespace babeld {
namespace {

/// NETLINK_GET_STRICT_CHK, which older headers lack.
constexpr int strict_checking = 12;

}  // namespace

RouteScan::RouteScan(const std::set<std::uint32_t>& tables) : socket_(0) {
    socket_.turn_on(strict_checking);
    for (const std::uint32_t table : tables) {
        parts_.push_back({table, AF_INET});
        parts_.push_back({table, AF_INET6});
    }
}

RouteScan::Progress RouteScan::step(const std::function<void(const KernelRoute&)>& on_route) {
    if (parts_.empty()) {
        return Progress::done;
    }
    const Part part = parts_.back();
    if (!std::exchange(asked_, true)) {
        Request request(RTM_GETROUTE, NLM_F_DUMP, rtmsg{.rtm_family = part.family});
        request.put(RTA_TABLE, part.table);
        if (!socket_.send(request.bytes())) {
            return Progress::failed;
        }
    }
    bool succeeded = true;
    const bool received = socket_.receive([&](const nlmsghdr& message) {
        if (message.nlmsg_type == NLMSG_DONE || message.nlmsg_type == NLMSG_ERROR) {
            // A table does not exist before its first route.
            succeeded = errno_of(message) == 0 || errno_of(message) == ENOENT;
            asked_ = false;
        } else if (const auto route = parse_route(message); route && route->table == part.table) {
            on_route(*route);
        }
    });
    if (!asked_) {
        parts_.pop_back();
    }
    return received && succeeded ? Progress::more : Progress::failed;
}

}  // namespace babeld
