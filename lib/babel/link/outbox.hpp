// What waits to be sent on one interface, and what waits to be acknowledged (RFC 8966, 3.1, 3.3).
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "babel/wire/tlv.hpp"

namespace babel {

/// A neighbour's address, or unset for the multicast group.
using Recipient = std::optional<Address>;

struct Parcel {
    /// Routes are named, not copied, so that each transmission says what is true by then.
    std::set<RouteKey> updates;
    std::vector<wire::Tlv> requests;
    /// Sent once, ahead of the rest.
    std::vector<wire::Tlv> once;
    /// `updates` and `requests` are worth sending again.
    bool urgent = false;
    /// Though it goes to one neighbour, it stands for a multicast, so split horizon applies.
    bool for_everyone = false;
    int copies_sent = 0;
    Time due = never;
};

/// A parcel that has gone out and may have to again.
struct Unconfirmed {
    Recipient to;
    Parcel parcel;
    /// Who has yet to acknowledge which packet. Empty if it is repeated regardless.
    std::vector<std::pair<NeighbourId, std::uint16_t>> awaited;
};

class Outbox {
public:
    Outbox() = default;
    explicit Outbox(std::uint16_t first_opaque) : next_opaque_(first_opaque) {}

    /// The recipient's parcel, which will now leave no later than `due`.
    Parcel& parcel_for(const Recipient& to, Time due);
    /// The multicast parcel, due or not.
    Parcel take_multicast();
    std::vector<std::pair<Address, Parcel>> take_unicast(Time now);
    [[nodiscard]] bool is_multicast_due(Time now) const { return multicast_.due <= now; }

    void await(Unconfirmed sent) { unconfirmed_.push_back(std::move(sent)); }
    void acknowledge(NeighbourId from, std::uint16_t opaque);
    std::vector<Unconfirmed> take_overdue(Time now);

    std::uint16_t new_opaque();
    /// For a request that is answered at once, so that the answer measures the round trip.
    std::uint16_t new_timed_opaque(Time now);
    std::optional<Time> take_sending_time(std::uint16_t opaque);

    [[nodiscard]] Time deadline() const;

private:
    Parcel multicast_;
    std::map<Address, Parcel> unicast_;
    std::vector<Unconfirmed> unconfirmed_;
    std::vector<std::pair<std::uint16_t, Time>> timed_;
    std::uint16_t next_opaque_ = 0;
};

}  // namespace babel
