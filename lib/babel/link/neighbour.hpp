// An entry of the neighbour table and its link's status (RFC 8966, sections 3.2.4 and 3.4).
#pragma once

#include <optional>

#include "babel/link/allowances.hpp"
#include "babel/link/failure_detector.hpp"
#include "babel/link/hello_history.hpp"
#include "babel/link/link_cost.hpp"
#include "babel/load/stream.hpp"
#include "babel/once/follower.hpp"
#include "babel/output.hpp"
#include "babel/wire/tlv.hpp"

namespace babel {

/// Finds a neighbour without a search through all interfaces.
struct NeighbourRef {
    InterfaceId interface {};
    NeighbourId id{};

    friend bool operator==(NeighbourRef, NeighbourRef) = default;
};

/// What `Neighbour::update_link` has found.
struct LinkChange {
    bool came_up = false;
    bool went_down = false;
    /// It is back after so long that the neighbour may have restarted unseen.
    bool back_after_long = false;
    bool became_suspect = false;
    /// It was suspect, and is up again.
    bool heard_again = false;
    bool new_cost = false;
    bool new_rxcost = false;
    /// The rxcost has become infinite, or finite again.
    bool new_hearing = false;
};

class Neighbour {
public:
    /// What outlasts a graceful restart.
    struct Record {
        Address address;
        std::optional<RouterId> router_id;
        std::uint8_t capabilities = 0;
        HelloHistory::Record multicast;
        HelloHistory::Record unicast;
        Seqno hello_seqno;
        Metric txcost;
        Centiseconds ihu_interval{};
        std::optional<Duration> delay;
    };

    Neighbour(NeighbourRef where, const Address& from, Time now)
        : ref(where), address(from), last_hello_(now), last_packet_(now) {}

    [[nodiscard]] Record record(Time now) const;
    /// The costs change at `update_link`. An upgraded neighbour may have begun a graceful restart
    /// of its own while we were away, so nothing but probes speaks against it until `patience`
    /// ends.
    void resume(const Record& record, Duration away, Time patience,
                const InterfaceSettings& settings, Time now);
    /// It has not been heard since we resumed, and there is patience left.
    [[nodiscard]] bool is_awaited(Time now) const { return now < awaited_until_; }

    /// Whether the Hello's seqno shows that the neighbour has restarted.
    [[nodiscard]] bool is_restart(const wire::Hello& hello) const;
    void receive(const wire::Hello& hello, bool punctual, const InterfaceSettings& settings,
                 Time now);
    void receive(const wire::Ihu& ihu, Time now);
    /// For each valid packet. Only these keep the link up; other signs of life just end a round.
    void note_packet(Time now) { last_packet_ = now; }
    /// For a packet without a MAC that fits. Anyone could send it, so it only names a cause.
    void note_wrong_key(Time now) { last_wrong_key_ = now; }
    /// It is restarting: nothing is asked of it until its next Hello, or until `end`.
    void pause_until(Time end) {
        paused_until_ = end;
        follower.excuse_until(end);
    }
    [[nodiscard]] bool is_paused() const { return paused_until_ != never; }
    [[nodiscard]] bool is_overdue(Time now) const { return paused_until_ <= now; }
    /// Forgets all but the link's record of flapping. The costs change at `update_link`.
    void reset(DownReason reason);

    /// Runs the timers of Hellos, IHUs and damping. Returns whether the costs may have changed.
    bool expire(Time now);
    /// We were stalled, so what fell due meanwhile is not the neighbour's fault.
    void postpone_overdue(Duration stall, Time now);
    /// It forwards, though its daemon may be stalled or its packets in a queue.
    void note_forwarding(Time now);
    /// We have dropped packets, perhaps its own. Allows a silence of up to 16 of its Hellos.
    void extend_deadlines(Time now);
    [[nodiscard]] Time deadline(const InterfaceSettings& settings) const;
    /// Silent for 16 of its Hellos and 16 of our base intervals: time to drop the entry.
    [[nodiscard]] bool has_lapsed(const InterfaceSettings& settings, Time now) const;

    /// Brings the status and the costs up to date. Without a `way_round` the link, suspicion does
    /// not raise its cost.
    LinkChange update_link(const InterfaceSettings& settings, Time now, bool way_round = true);
    [[nodiscard]] LinkStatus status() const { return status_; }
    [[nodiscard]] bool is_usable() const { return status_ >= LinkStatus::suspect; }
    [[nodiscard]] DownReason last_down() const;
    [[nodiscard]] Time last_hello() const { return last_hello_; }
    /// What its last IHU said.
    [[nodiscard]] Metric txcost() const { return txcost_; }
    [[nodiscard]] Duration ihu_interval() const { return ihu_interval_; }
    [[nodiscard]] bool is_ihu_running_out(Time now) const {
        return ihu_expiry_ <= now + ihu_interval_;
    }
    [[nodiscard]] bool follows_pages() const { return peer.can(wire::can_follow); }
    /// When its digests have for too long not confirmed what we hold from it.
    [[nodiscard]] Time loses_track_at() const {
        return is_usable() && follower.is_following()
                   ? follower.confirmed_at() + ihu_interval_ * 5 / 2
                   : never;
    }
    [[nodiscard]] bool is_upgraded() const { return peer.capabilities != 0; }
    /// The multicast Hellos, or the unicast ones if no others arrive.
    [[nodiscard]] const HelloHistory& hellos() const;
    [[nodiscard]] const HelloHistory& unicast_hellos() const { return unicast_; }
    /// Whether the detector is to be polled.
    [[nodiscard]] bool is_watched(const InterfaceSettings& settings) const {
        return settings.fast_repair && !is_paused() && is_usable();
    }

    /// After a packet: whether to ask it now for its multicast by unicast.
    [[nodiscard]] bool take_unicast_request(const InterfaceSettings& settings, Time now);
    /// For a while, it gets by unicast what we multicast. Returns whether that is new.
    bool serve_by_unicast(const InterfaceSettings& settings, Time now);
    [[nodiscard]] bool is_served_by_unicast() const { return unicast_until_ != never; }

    NeighbourRef ref;
    Address address;
    std::optional<RouterId> router_id;
    FailureDetector detector;
    LinkCost cost;
    Peer peer;
    Follower follower;
    /// Of our last unicast Hello to it.
    Seqno hello_seqno;
    /// It has acknowledged the retraction with which we started.
    bool acknowledged_start = false;
    /// Until then it may still route through our previous run, so the link is not used.
    Time blocked_until = Time::min();
    /// When we first multicast that retraction while we knew the neighbour.
    Time start_multicast_at = never;
    /// Until then it is known to announce our own prefixes back to us: it has no split horizon.
    Time echoes_until = Time::min();
    /// Another router's suspicion is heeded again from this time on.
    Time next_wake = Time::min();
    Time last_acknowledgment = Time::min();
    Time next_leak_report = Time::min();
    Allowances allowed;

private:
    [[nodiscard]] const HelloHistory& etx_hellos() const {
        return by_unicast_ ? unicast_ : multicast_;
    }
    [[nodiscard]] bool hellos_suffice(const InterfaceSettings& settings) const;
    [[nodiscard]] Time silence_limit(const InterfaceSettings& settings) const;
    [[nodiscard]] bool are_hellos_lost(const InterfaceSettings& settings, int times,
                                       Time now) const;
    [[nodiscard]] DownReason why_unheard(const InterfaceSettings& settings, Time now) const;

    HelloHistory multicast_;
    HelloHistory unicast_;
    Time last_hello_;
    Time last_packet_;
    /// The last sign, within `longest_stall` of a packet, that it forwards.
    Time forwarding_at_ = Time::min();
    Time last_wrong_key_ = Time::min();
    /// When the link is given up unless a packet comes, if Hellos and probes no longer uphold it.
    Time give_up_at_ = never;
    /// Its multicast is lost, and unicast Hellos stand in for it.
    bool by_unicast_ = false;
    Time next_unicast_request_ = Time::min();
    Time unicast_until_ = never;
    Time ihu_expiry_ = never;
    Duration ihu_interval_{};
    Time paused_until_ = never;
    Time awaited_until_ = Time::min();
    Metric txcost_ = Metric::infinity();
    LinkStatus status_ = LinkStatus::unheard;
    Time down_since_ = never;
    DownReason last_down_ = DownReason::none;
    DownReason reset_for_ = DownReason::none;
};

}  // namespace babel
