// An entry of the neighbour table and its link's cost (RFC 8966, sections 3.2.4 and 3.4).
#pragma once

#include <optional>

#include "babel/link/delay_meter.hpp"
#include "babel/link/failure_detector.hpp"
#include "babel/link/flap_damper.hpp"
#include "babel/link/hello_history.hpp"
#include "babel/link/rate_limit.hpp"
#include "babel/load/stream.hpp"
#include "babel/output.hpp"
#include "babel/wire/tlv.hpp"

namespace babel {

/// Finds a neighbour without a search through all interfaces.
struct NeighbourRef {
    InterfaceId interface {};
    NeighbourId id{};

    friend bool operator==(NeighbourRef, NeighbourRef) = default;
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
        : ref(where), address(from), last_hello_(now) {}

    [[nodiscard]] Record record(Time now) const;
    /// The costs change at `update_costs`.
    void resume(const Record& record, Duration away, const InterfaceSettings& settings, Time now);

    /// Whether the Hello's seqno shows that the neighbour has restarted.
    [[nodiscard]] bool is_restart(const wire::Hello& hello) const;
    void receive(const wire::Hello& hello, bool punctual, const InterfaceSettings& settings,
                 Time now);
    void receive(const wire::Ihu& ihu, Time now);
    /// It is restarting: nothing is asked of it until its next Hello, or until `end`.
    void pause_until(Time end) { paused_until_ = end; }
    [[nodiscard]] bool is_paused() const { return paused_until_ != never; }
    [[nodiscard]] bool is_overdue(Time now) const { return paused_until_ <= now; }
    /// Forgets all but the link's record of flapping. The costs change at `update_costs`.
    void reset(DownReason reason);

    /// Runs the Hello, IHU and damping timers. Returns whether the costs may have changed.
    bool expire(Time now);
    /// We were stalled, so what fell due meanwhile is not the neighbour's fault.
    void excuse(Time now);
    /// We have dropped packets, perhaps its own. That excuses a silence of up to 16 of its Hellos.
    void pardon(Time now);
    [[nodiscard]] Time deadline(const InterfaceSettings& settings) const;
    /// Silent for 16 of its Hellos and 16 of our base intervals: time to drop the entry.
    [[nodiscard]] bool has_lapsed(const InterfaceSettings& settings, Time now) const;

    void update_costs(const InterfaceSettings& settings, Time now);
    /// What our IHUs tell it.
    [[nodiscard]] Metric rxcost() const { return rxcost_ + penalty(); }
    [[nodiscard]] Metric txcost() const { return txcost_; }
    [[nodiscard]] Metric cost() const { return cost_; }
    [[nodiscard]] bool is_usable() const { return cost_.is_finite(); }
    [[nodiscard]] DownReason last_down() const;
    /// The link was up once, and has been down for longer than a burst of loss explains.
    [[nodiscard]] bool is_long_gone(const InterfaceSettings& settings, Time now) const {
        return !is_usable() && down_since_ != never && now - down_since_ >= stock_timeout(settings);
    }
    /// The multicast Hellos, or the unicast ones if it sends no others.
    [[nodiscard]] const HelloHistory& hellos() const;
    [[nodiscard]] const HelloHistory& unicast_hellos() const { return unicast_; }
    /// Whether the detector is to be polled.
    [[nodiscard]] bool is_watched(const InterfaceSettings& settings) const {
        return settings.fast_repair && !is_paused() && (is_usable() || detector.is_dead());
    }

    NeighbourRef ref;
    Address address;
    std::optional<RouterId> router_id;
    FailureDetector detector;
    DelayMeter delay;
    Peer peer;
    /// The operator's, in place of the measured cost while the link works.
    std::optional<Metric> fixed_cost;
    /// Of our last unicast Hello to it.
    Seqno hello_seqno;
    /// It has acknowledged the retraction with which we started.
    bool knows_we_started = false;
    /// Until then it may still route through our earlier life, so the link is not used.
    Time held_until = Time::min();
    /// Until then it is known to announce our own prefixes back to us: it has no split horizon.
    Time echoes_until = Time::min();
    /// Another router's suspicion is heeded again from this time on.
    Time next_wake = Time::min();
    /// Counted apart, so that a flood of requests leaves its probes answered.
    RateLimit answers;
    RateLimit acknowledgments;

private:
    [[nodiscard]] DownReason deafness(const InterfaceSettings& settings, Time now) const;
    [[nodiscard]] Metric expected_transmissions(const InterfaceSettings& settings);
    [[nodiscard]] Metric penalty() const {
        return damper_.is_damped() ? FlapDamper::penalty : Metric{};
    }

    HelloHistory multicast_;
    HelloHistory unicast_;
    Time last_hello_;
    Time ihu_expiry_ = never;
    Duration ihu_interval_{};
    Time paused_until_ = never;
    /// The share of Hellos on which the ETX cost rests. It follows the history in steps.
    double delivery_ = 1;
    Metric rxcost_ = Metric::infinity();
    Metric txcost_ = Metric::infinity();
    Metric cost_ = Metric::infinity();
    FlapDamper damper_;
    Time down_since_ = never;
    DownReason last_down_ = DownReason::none;
    DownReason reset_for_ = DownReason::none;
};

}  // namespace babel
