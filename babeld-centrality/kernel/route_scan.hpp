// Lists the routes of some of the kernel's tables, a little at a time.
#pragma once

#include <cstdint>
#include <functional>
#include <set>
#include <vector>

#include "kernel/kernel_route.hpp"
#include "kernel/netlink.hpp"

namespace babeld {

/// From Linux 4.20 on, the other tables cost nothing, however large they are.
class RouteScan {
public:
    enum class Progress : std::uint8_t { more, done, failed };

    explicit RouteScan(const std::set<std::uint32_t>& tables);

    /// Shows up to a few hundred routes.
    Progress step(const std::function<void(const KernelRoute&)>& on_route);

private:
    struct Part {
        std::uint32_t table;
        std::uint8_t family;
    };

    NetlinkSocket socket_;
    /// The last is being listed.
    std::vector<Part> parts_;
    bool asked_ = false;
};

}  // namespace babeld
