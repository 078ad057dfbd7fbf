// The tables of interfaces and neighbours (RFC 8966, sections 3.2.3 and 3.2.4).
#pragma once

#include <span>
#include <string>
#include <vector>

#include "babel/context.hpp"
#include "babel/link/interface.hpp"

namespace babel {

/// Makes, finds and limits the entries. It sends nothing and knows no route: the Router acts on
/// each `LinkChange`. A reference to a neighbour is good until its interface gains or loses one.
class Links {
public:
    Links(const Address& group, std::uint16_t port) : group_(group), port_(port) {}

    /// The interface starts down. It may get the id of one that was removed.
    InterfaceId add(std::string name, const InterfaceSettings& settings);
    void remove(InterfaceId id);
    /// Returns the settings that it had.
    InterfaceSettings configure(InterfaceId id, const InterfaceSettings& settings);

    /// In the order of their ids, removed ones included.
    [[nodiscard]] std::span<Interface> interfaces() { return interfaces_; }
    [[nodiscard]] std::span<const Interface> interfaces() const { return interfaces_; }
    [[nodiscard]] Interface& at(InterfaceId id) {
        Interface& interface = interfaces_.at(index_of(id));
        interface.stir();
        return interface;
    }
    [[nodiscard]] const Interface& at(InterfaceId id) const { return interfaces_.at(index_of(id)); }
    [[nodiscard]] Neighbour* find(NeighbourRef ref) { return at(ref.interface).find(ref.id); }
    [[nodiscard]] const Neighbour* find(NeighbourRef ref) const {
        return at(ref.interface).find(ref.id);
    }
    /// Null at the limit.
    Neighbour* add_neighbour(Interface& interface, const Address& address, Time now);

    /// The shortest base interval.
    [[nodiscard]] Duration base() const { return base_; }
    [[nodiscard]] Duration longest_update_interval() const;

    /// Fixes a cost, now or for when the neighbour comes. Returns the neighbour if it is there.
    Neighbour* set_cost(InterfaceId id, const Address& address, std::optional<Metric> cost);
    /// Makes every link to us so dear that traffic takes any other way. Returns whether that is
    /// news.
    bool set_drained(bool drained) { return std::exchange(drained_, drained) != drained; }
    [[nodiscard]] bool is_drained() const { return drained_; }
    [[nodiscard]] wire::Ihu ihu_for(const Neighbour& neighbour) const;

    void set_limits(const Limits& limits) { limits_ = limits; }
    /// Takes one reply from a neighbour's allowance, if there is one left.
    [[nodiscard]] bool may_reply(RateLimit& allowance, Time now);
    [[nodiscard]] const Limits& refused() const { return refused_; }

    /// Packets were dropped at our end, so every neighbour gets more time.
    void extend_deadlines(Time now);
    /// Of the neighbours' Hellos, IHUs, pauses and damping.
    [[nodiscard]] static Time deadline(const Interface& interface);

    /// Fills in the interfaces, the neighbours and the counters, without their loads.
    void describe(RouterStatus& status, Time now) const;

private:
    void update_base();

    Address group_;
    std::uint16_t port_;
    std::vector<Interface> interfaces_;
    /// What removed interfaces had counted, so that the totals never fall.
    Counters removed_counters_;
    Duration base_ = InterfaceSettings{}.hello_interval;
    std::uint32_t neighbours_seen_ = 0;
    bool drained_ = false;
    Limits limits_;
    Limits refused_ = no_refusals;
};

/// Tells the shell.
void report(NeighbourEvent::Kind kind, const Neighbour& neighbour, Output& output);

/// Takes the timestamps of a packet (RFC 9616).
void measure_delay(const Interface& interface, Neighbour& from, std::span<const wire::Tlv> tlvs,
                   Time now);

}  // namespace babel
