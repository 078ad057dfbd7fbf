// What waits to be sent on one interface, and what waits to be acknowledged (RFC 8966, 3.1, 3.3).
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "babel/output.hpp"
#include "babel/routing/slot_set.hpp"
#include "babel/send/pacer.hpp"
#include "babel/wire/tlv.hpp"

namespace babel {

/// What is queued for one recipient.
struct Parcel {
    /// Routes are named, not copied, so that each transmission says what is true by then.
    SlotSet updates;
    /// Asked for, but not in the table.
    std::vector<RouteKey> unknown;
    /// Pages to send again.
    SlotSet repeats;
    /// A full update: so many slots are left, from `dump_next` on and round the table's end.
    Slot dump_left = 0;
    Slot dump_next = 0;
    std::vector<wire::Tlv> requests;
    /// Sent once, ahead of the rest.
    std::vector<wire::Tlv> leading;
    /// Containers that go into pages, as soon as `leading` leaves.
    std::vector<wire::Tlv> statements;
    /// `updates` and `requests` are worth sending again.
    bool urgent = false;
    /// If a whole is under way, nothing of it is left after this.
    bool ends_whole = false;
    int copies_sent = 0;
    Time due = never;

    [[nodiscard]] bool has_routes() const {
        return !updates.empty() || !unknown.empty() || !repeats.empty();
    }
    [[nodiscard]] bool needs_pacing() const {
        return has_routes() || !requests.empty() || dump_left > 0;
    }
};

/// What has fallen due for one recipient, and waits for its pacer.
struct Transfer {
    Pacer pacer;
    /// Those that are treated alike are merged, so there are few. A full update comes last.
    std::vector<Parcel> parcels;
    std::size_t turn = 0;

    /// Of requests and of unknown prefixes, keeps `most` each. Returns how many it drops.
    std::size_t add(Parcel parcel, std::size_t most);
};

/// A parcel that has gone out and may have to again.
struct Unconfirmed {
    Recipient to;
    Parcel parcel;
    /// Empty if it is repeated regardless.
    Awaited awaited;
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

    /// Routes that have changed too little to be told before the next periodic update is due.
    [[nodiscard]] SlotSet& drifted() { return drifted_; }
    /// Routes wait to be multicast.
    [[nodiscard]] bool owes_routes() const {
        return !multicast_.updates.empty() || !group_transfer_.parcels.empty();
    }

    Transfer& transfer_to(const Recipient& to) { return to ? transfers_[*to] : group_transfer_; }
    /// Those with something that may leave now.
    std::vector<Recipient> ready_transfers(Time now);
    [[nodiscard]] bool has_transfers() const;

    void await(Unconfirmed sent) { unconfirmed_.push_back(std::move(sent)); }
    void acknowledge(NeighbourId from, std::uint16_t opaque, Time now);
    std::vector<Unconfirmed> take_overdue(Time now);

    std::uint16_t new_opaque();
    /// For a request that is answered at once, so that the answer measures the round trip.
    std::uint16_t new_timed_opaque(Time now);
    std::optional<Time> take_sending_time(std::uint16_t opaque);

    [[nodiscard]] Time deadline() const;

private:
    Parcel multicast_;
    SlotSet drifted_;
    std::map<Address, Parcel> unicast_;
    Transfer group_transfer_;
    std::map<Address, Transfer> transfers_;
    std::vector<Unconfirmed> unconfirmed_;
    std::vector<std::pair<std::uint16_t, Time>> timed_;
    std::uint16_t next_opaque_ = 0;
};

}  // namespace babel
