#include "sim/addressing.hpp"

namespace sim {

babel::LinkState addresses_of(Node node) {
    const auto id = static_cast<std::uint64_t>(router_id(node));
    const auto octet = [id](unsigned shift) { return static_cast<std::uint8_t>(id >> shift); };
    return {.link_local = babel::Address::link_local(id),
            .ipv4 = babel::Address::from_ipv4({100, octet(16), octet(8), octet(0)})};
}

Node node_at(const babel::Address& address) {
    return static_cast<Node>(address.low_bits() & 0xFFFFFF) - 1;
}

}  // namespace sim
