#include "interfaces.hpp"

#include <algorithm>

#include "config/interface.hpp"

namespace babeld {
namespace {

std::size_t position(babel::InterfaceId id) {
    return static_cast<std::size_t>(id);
}

/// The link's first usable address of a kind, but `current` for as long as that is usable.
std::optional<babel::Address> choose_address(const Link& link,
                                             bool (babel::Address::*is_of_kind)() const,
                                             const std::optional<babel::Address>& current) {
    std::optional<babel::Address> chosen;
    for (const auto& entry : link.addresses) {
        if (!entry.tentative && (entry.address.*is_of_kind)() &&
            (!chosen || entry.address == current)) {
            chosen = entry.address;
        }
    }
    return chosen;
}

/// Empty if the link can carry packets.
std::string obstacle_of(const Link* link, bool link_detect) {
    if (link == nullptr) {
        return "no such device";
    }
    if (!link->enabled) {
        return "disabled";
    }
    return link_detect && !link->carrier ? "no carrier" : "";
}

}  // namespace

Interfaces::Interfaces(const config::Config& config, const Links& links, babel::Router& router,
                       BabelSocket& socket, Netlink& netlink, Sysctls& sysctls)
    : config_(config),
      links_(links),
      router_(router),
      socket_(socket),
      sysctls_(sysctls),
      neighbour_cache_(netlink) {
    for (const auto& configured : config.interfaces) {
        const auto settings = config::settings_for(config, configured.options, false);
        interfaces_.push_back({.id = router.add_interface(configured.name, settings),
                               .configured = configured,
                               .settings = settings});
    }
}

void Interfaces::refresh(std::optional<unsigned> link, babel::Time now) {
    // First let go of renamed links, since another interface may be about to take one.
    for (Interface& interface : interfaces_) {
        if (interface.link != 0 && (!link || interface.link == link) &&
            links_.name_of(interface.link) != interface.configured.name) {
            take_down(interface, obstacle_of(nullptr, false), now);
        }
    }
    const auto name = link ? links_.name_of(*link) : std::string_view();
    for (Interface& interface : interfaces_) {
        if (!link || interface.configured.name == name) {
            refresh(interface, now);
        }
    }
}

void Interfaces::refresh(Interface& interface, babel::Time now) {
    interface.join_failed = false;
    const Link* link = links_.find(interface.configured.name);
    if (const auto obstacle = obstacle_of(link, config_.link_detect); !obstacle.empty()) {
        take_down(interface, obstacle, now);
        return;
    }
    const auto link_local =
        choose_address(*link, &babel::Address::is_link_local, interface.state.link_local);
    if (!link_local) {
        take_down(interface, "no link-local IPv6 address", now);
        return;
    }
    const babel::LinkState state{
        *link_local, choose_address(*link, &babel::Address::is_ipv4, interface.state.ipv4),
        link->mtu};
    if (interface.link == 0) {
        bring_up(interface, *link, state, now);
    } else if (state != interface.state) {
        interface.state = state;
        router_.interface_up(interface.id, state, now);
    }
}

void Interfaces::bring_up(Interface& interface, const Link& link, const babel::LinkState& state,
                          babel::Time now) {
    if (!socket_.join(link.index)) {
        interface.join_failed = true;
        take_down(interface, std::string("cannot join the group: ") + std::strerror(errno), now);
        return;
    }
    sysctls_.set_up_interface(link.name);
    const auto settings =
        config::settings_for(config_, interface.configured.options, is_radio(link.name));
    if (std::exchange(interface.settings, settings) != settings) {
        router_.configure_interface(interface.id, settings, now);
    }
    interface.link = link.index;
    interface.state = state;
    interface.obstacle.clear();
    by_link_[link.index] = interface.id;
    router_.interface_up(interface.id, state, now);
    log("interface " + link.name + " is up as " + babel::to_string(state.link_local));
}

void Interfaces::take_down(Interface& interface, const std::string& obstacle, babel::Time now) {
    if (const unsigned link = std::exchange(interface.link, 0); link != 0) {
        router_.interface_down(interface.id, now);
        by_link_.erase(link);
        socket_.leave(link);
        neighbour_cache_.release_all(link);
    }
    if (std::exchange(interface.obstacle, obstacle) != obstacle) {
        log("interface " + interface.configured.name + " is down: " + obstacle);
    }
}

bool Interfaces::needs_retry() const {
    return std::any_of(interfaces_.begin(), interfaces_.end(),
                       [](const Interface& interface) { return interface.join_failed; });
}

void Interfaces::deliver(const BabelSocket::Received& datagram, babel::Time now) {
    const auto found = by_link_.find(datagram.link);
    if (found == by_link_.end()) {
        return;
    }
    Interface& interface = interfaces_[position(found->second)];
    if (config_.debug >= 2) {
        log("received " + std::to_string(datagram.payload.size()) + " bytes from " +
            babel::to_string(datagram.source) + " on " + interface.configured.name);
    }
    // Some access points and bridges reflect our own multicast back to us.
    if (!datagram.from_speaker) {
        ++interface.strangers_packets;
    } else if (datagram.source != interface.state.link_local) {
        router_.receive(interface.id, datagram.source, datagram.payload, now);
    }
}

void Interfaces::send(const babel::Datagram& datagram) {
    Interface& interface = interfaces_.at(position(datagram.interface));
    if (interface.link == 0) {
        return;
    }
    if (!socket_.send(interface.link, interface.state.link_local, datagram.destination,
                      datagram.payload)) {
        const std::string cause = std::strerror(errno);
        interface.log_send_failure("cannot send on " + interface.configured.name + ": " + cause);
    } else if (config_.debug >= 2) {
        log("sent " + std::to_string(datagram.payload.size()) + " bytes to " +
            babel::to_string(datagram.destination.value_or(config_.group)) + " on " +
            interface.configured.name);
    }
}

void Interfaces::handle(const babel::NeighbourEvent& event) {
    using Kind = babel::NeighbourEvent::Kind;
    Interface& interface = interfaces_.at(position(event.interface));
    const auto subject =
        "link to " + babel::to_string(event.address) + " on " + interface.configured.name;
    switch (event.kind) {
        case Kind::up:
            log(subject + " is up");
            if (interface.link != 0) {
                neighbour_cache_.hold(interface.link, event.address);
            }
            break;
        case Kind::down:
            log(subject + " is down: " + std::string(babel::to_string(event.reason)));
            break;
        case Kind::forgotten:
            neighbour_cache_.release(interface.link, event.address);
            break;
        case Kind::multicast_silent:
            rejoin(interface, event.address);
            break;
    }
}

void Interfaces::rejoin(Interface& interface, const babel::Address& neighbour) {
    if (interface.link == 0) {
        return;
    }
    // Leaving first makes the kernel program the device and report to the switch afresh.
    socket_.leave(interface.link);
    const std::string outcome =
        socket_.join(interface.link)
            ? "joined the group again; check multicast snooping and the radio's driver"
            : std::string("cannot join the group again: ") + std::strerror(errno);
    interface.log_silent_multicast(babel::to_string(neighbour) + " on " +
                                   interface.configured.name +
                                   " answers by unicast but its Hellos do not arrive: " + outcome);
}

std::optional<Target> Interfaces::target_of(const babel::Forwarding& forwarding) const {
    using Kind = babel::Forwarding::Kind;
    if (forwarding.kind == Kind::none) {
        return std::nullopt;
    }
    if (forwarding.kind == Kind::unreachable) {
        return Target{.type = RTN_UNREACHABLE};
    }
    return Target{RTN_UNICAST, interfaces_.at(position(forwarding.interface)).link,
                  forwarding.next_hop};
}

const std::string& Interfaces::name_of(babel::InterfaceId id) const {
    return interfaces_.at(position(id)).configured.name;
}

void Interfaces::add_counters(babel::RouterStatus& status) const {
    for (auto& reported : status.interfaces) {
        const auto count = interfaces_.at(position(reported.id)).strangers_packets;
        const babel::Counters dropped{.packets_received = count, .malformed_packets = count};
        reported.counters += dropped;
        status.counters += dropped;
    }
}

}  // namespace babeld
