// A Babel speaker (RFC 8966) that does no I/O and reads no clock.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "babel/limits.hpp"
#include "babel/link/interface.hpp"
#include "babel/load/exchange.hpp"
#include "babel/load/island.hpp"
#include "babel/load/tuner.hpp"
#include "babel/output.hpp"
#include "babel/random.hpp"
#include "babel/restart/snapshot.hpp"
#include "babel/routing/filter.hpp"
#include "babel/routing/holds.hpp"
#include "babel/routing/pending_request.hpp"
#include "babel/routing/survey.hpp"
#include "babel/settings.hpp"
#include "babel/status.hpp"
#include "centrality/traffic_weight.hpp"

namespace babel {

/// A shell reports everything that has happened, calls `advance`, carries out the result and
/// sleeps until `next_deadline` or the next event. Time never goes backwards. A Router is a
/// value: a copy goes on exactly as the original would.
class Router {
public:
    Router(const RouterSettings& settings, Time now);

    /// The interface starts down. It may get the id of one that was removed.
    InterfaceId add_interface(std::string name, const InterfaceSettings& settings);
    /// Returns a farewell to its neighbours, to be sent before the next `advance`.
    [[nodiscard]] std::vector<Datagram> remove_interface(InterfaceId id, Time now);
    /// Takes effect at once and keeps the neighbours.
    void configure_interface(InterfaceId id, const InterfaceSettings& settings, Time now);
    /// Also reports a new address or MTU on an interface that is up.
    void interface_up(InterfaceId id, const LinkState& link, Time now);
    /// Also for loss of carrier.
    void interface_down(InterfaceId id, Time now);

    /// Applies to the routes already learnt and announced, too.
    void set_policy(RoutingPolicy policy, Time now);
    /// Fixes the cost of the link to a neighbour, or with no `cost` has it measured again.
    void set_cost(InterfaceId id, const Address& address, std::optional<Metric> cost, Time now);

    /// What is held already stays.
    void set_limits(const Limits& limits) { limits_ = limits; }
    [[nodiscard]] const Limits& refused() const { return refused_; }
    /// Makes every link to us so dear that traffic takes any other way.
    void set_drained(bool drained, Time now);
    /// The seqno that we started with may be older than those of our earlier life.
    void doubt_seqno(Time now);

    /// Originates a route, or changes its metric.
    void announce(const RouteKey& key, Metric metric, Time now);
    void withdraw(const RouteKey& key, Time now);

    /// For `LoadWeight::Kind::traffic`: the rate at which traffic has entered the network here
    /// since the last report, which is due every `traffic_period`.
    void report_traffic(double rate, Time now);
    [[nodiscard]] Duration traffic_period() const { return 4 * base_; }

    /// Takes a UDP payload that came from the Babel port, and went `to` an address of ours or
    /// the group. Any bytes are safe.
    void receive(InterfaceId id, const Address& source, std::span<const std::uint8_t> payload,
                 Time now, const Recipient& to = {});

    /// Datagrams were dropped or left unread at our end, so no neighbour is to blame for a silence.
    void note_deafness(Time now);

    /// Runs the timers that are due and returns all that is to be done. Deliver every waiting
    /// datagram first. A call well after `next_deadline` tells the router that it was stalled.
    /// One call is a few milliseconds' work: a large change to the table takes many.
    [[nodiscard]] Output advance(Time now);
    /// Valid after `advance`, until the next event.
    [[nodiscard]] Time next_deadline() const;

    /// A graceful restart. Asks the neighbours to wait so long; go on until `is_paused`, and then
    /// take the `snapshot`.
    void pause(Duration absence, Time now);
    [[nodiscard]] bool is_paused() const;
    [[nodiscard]] Snapshot snapshot(Time now) const;
    /// For a new Router of the same id, with its interfaces and local routes, before its first
    /// `advance`, and with a snapshot that `is_fresh`. Every route is then reported as new.
    void resume(const Snapshot& saved, Time now);

    /// Retracts everything and removes every route. The router is of no further use.
    [[nodiscard]] Output shut_down(Time now);

    [[nodiscard]] RouterId id() const;
    [[nodiscard]] Seqno seqno() const;
    [[nodiscard]] RouterStatus status() const;
    /// Local routes and every candidate, in the order of their keys.
    [[nodiscard]] std::vector<RouteStatus> routes() const;
    [[nodiscard]] std::vector<RouteStatus> routes_to(const RouteKey& key) const;
    [[nodiscard]] const RouteTable& table() const { return table_; }
    /// After `advance`, what the shell has been told of an entry of `table`.
    [[nodiscard]] Forwarding installed(const Destination& destination) const {
        return forwardings_[destination.installed];
    }
    /// A large change to the table is under way.
    [[nodiscard]] bool is_busy() const { return !backlog_.empty(); }

private:
    /// What one `advance` does at most, so that Hellos and probes are never kept waiting.
    static constexpr std::size_t prefixes_in_a_pass = 1024;
    static constexpr std::size_t updates_in_a_pass = 16384;
    /// An Acknowledgment Request with this interval or less is answered at once.
    static constexpr Centiseconds prompt_answer{2};

    /// While our seqno may be older than the neighbours remember.
    struct SeqnoDoubt {
        Time until = Time::min();
        int checks_left = 0;
        Time next_check = never;
        std::optional<RouteKey> asked_about;
    };

    /// Section 3.7.2 sets urgent updates apart: they are sent soon, and more than once.
    enum class Haste : std::uint8_t { routine, urgent };

    // router.cpp
    Interface& interface_at(InterfaceId id) { return interfaces_.at(static_cast<std::size_t>(id)); }
    Neighbour* find(NeighbourRef ref) { return interface_at(ref.interface).find(ref.id); }
    void restart_schedule(Interface& interface, Seqno seqno, Time now);
    void update_base();
    void announce_ipv4_again(Interface& interface, Time now);
    [[nodiscard]] bool authenticate(Interface& interface, const Address& source,
                                    const Recipient& to, std::span<const std::uint8_t> payload,
                                    Time now);
    void answer_ack_requests(Neighbour& from, const std::vector<wire::Tlv>& tlvs, Time now);
    [[nodiscard]] Time earliest_deadline() const;

    // router_start.cpp
    void say_farewell(Interface& interface, Time now);
    void retract_earlier_life(Interface& interface, const Recipient& to, Time now);
    void greet(Interface& interface, Time now);
    void finish_starting(Time now);

    // router_restart.cpp
    void handle(Neighbour& from, const wire::Pause& pause, Time now);
    void resume_link(const Snapshot::Link& link, Duration away,
                     std::vector<std::optional<NeighbourRef>>& neighbours, Time now);
    void resume_prefix(const Snapshot::Announced& prefix, std::optional<NeighbourRef> from,
                       Time now);

    // router_identity.cpp
    void check_seqno_soon(Time now);
    void check_seqno(Time now);
    void notice_rejection(const Neighbour& from, const wire::Update& retraction, Time now);
    void raise_seqno(Seqno wanted, Time now);
    void jump_to(Seqno seqno, Time now);
    void inspect_echo(const Neighbour& from, const Destination* destination, Time now);

    // router_neighbours.cpp: sections 3.3 and 3.4
    Neighbour* neighbour_at(Interface& interface, const Address& address, Time now);
    void measure_delay(Neighbour& from, std::span<const wire::Tlv> tlvs, Time now);
    void handle(Neighbour& from, const wire::Hello& hello, bool upgraded, Time now);
    void handle(Neighbour& from, const wire::Ihu& ihu, Time now);
    void handle(Neighbour& from, const wire::AckRequest& request, Time now);
    void handle(Neighbour& from, const wire::Ack& ack, Time now);
    void reset_neighbour(Neighbour& neighbour, DownReason reason, Time now);
    void update_link(Neighbour& neighbour, Time now);
    void run_neighbour_timers(Interface& interface, bool stalled, Time now);
    void report(NeighbourEvent::Kind kind, const Neighbour& neighbour);

    // router_probes.cpp: fast repair
    void note_sign_of_life(Neighbour& from, Time now);
    void poll_detector(Neighbour& neighbour, Time now);
    void send_probe(Neighbour& neighbour, Time now);
    void handle(Neighbour& from, const wire::Wake& wake, Time now);
    void pass_on(const wire::Wake& wake, const Neighbour& except, Time now);
    void send_wake(Interface& interface, const wire::Wake& wake, Time now);

    // router_routes.cpp: sections 3.5 to 3.7
    [[nodiscard]] bool admits(const RouteKey& key);
    void handle(Neighbour& from, const wire::Update& update, Time now);
    void handle(Neighbour& from, const wire::RetractAll& retraction, Time now);
    void reprice_routes(const Neighbour& neighbour, Time now);
    void drop_routes(const Neighbour& neighbour, Time now);
    void reconsider(Destination& destination, Time now);
    void work_off_backlog(Time now);
    void trigger_updates(Destination& destination, Time now);
    void run_route_timers(Time now);
    void renew_pools();
    Time age(Destination& destination, std::map<NeighbourId, int>& reminders, Time now);
    void collect_route_changes();
    [[nodiscard]] Advert advert_for(const Destination& destination) const;
    [[nodiscard]] bool is_visible(const RouteKey& key, const Advert& advert,
                                  const Interface& interface) const;

    // router_holds.cpp: section 3.5.4
    void begin_hold(Destination& destination, Duration longest_interval, Time now);
    void end_hold(Destination& destination);
    void release_holds(Time now);
    void ask_about_holds(Time now);
    void retract_held(Interface& interface, const Recipient& to, Time now);

    // router_policy.cpp: the operator's filters
    [[nodiscard]] Metric input_surcharge(const RouteKey& key, RouterId origin,
                                         const Neighbour& from);
    [[nodiscard]] Metric output_surcharge(const RouteKey& key, RouterId origin,
                                          const Interface& interface) const;
    [[nodiscard]] bool is_installable(const RouteKey& key, const Route& route);
    [[nodiscard]] Forwarding forwarding_for(const Destination& destination) const;
    [[nodiscard]] Duration smoothing() const;

    // router_requests.cpp: section 3.8
    void handle(Neighbour& from, const wire::RouteRequest& request, Time now);
    void handle(Neighbour& from, const wire::SeqnoRequest& request, Time now);
    [[nodiscard]] bool may_answer(Neighbour& from, Time now);
    void answer(NeighbourRef requester, const Destination& destination, Time now);
    void forward(Destination& destination, PendingRequest& request, Time now);
    void follow_up_requests(Destination& destination, Time now);
    void request_seqno(Destination& destination, const Route& route, Seqno seqno, Time now);
    void request_from_stock_neighbours(const Destination& destination, RouterId lost, Time now);
    void send_request(NeighbourRef to, const wire::Tlv& request, Time now);
    std::span<PendingRequest> requests_of(const Destination& destination);
    template <class Predicate>
    void drop_requests(Destination& destination, Predicate doomed);
    PendingRequest* pending(Destination& destination, RouterId id, Seqno seqno, Time now);
    void keep_until(Slot slot, PendingRequest& request, Time expiry);
    Duration request_timeout(NeighbourRef to, int resends);

    // router_load.cpp: the centrality extension
    void handle(Neighbour& from, const wire::Extension& container, Time now);
    void notice_downgrade(Neighbour& from, const wire::Ihu& ihu, Time now);
    void review_soon(Time now) { next_review_ = std::min(next_review_, now + base_ / 4); }
    void retune_soon(Time now);
    void run_load_timers(Time now);
    void follow_routes(Time now);
    void review(Time now);
    void retune(Time now);
    template <class Visitor>
    void for_each_report(Visitor visit) const;
    [[nodiscard]] std::map<RouterId, Load> loads() const;
    [[nodiscard]] bool reaches_beyond_island() const;
    [[nodiscard]] std::uint8_t capabilities() const;

    // router_send.cpp: section 3.1
    Parcel& post(Interface& interface, const Recipient& to, Haste haste, Time now);
    void send_what_is_due(Time now);
    void flush(Interface& interface, Time now);
    void flush_multicast(Interface& interface, Time now);
    void send_to_all(Interface& interface, Parcel parcel, Time now);
    void emit(Interface& interface, const Recipient& to, wire::Bytes payload);
    [[nodiscard]] wire::Ihu ihu_for(const Interface& interface, const Neighbour& neighbour) const;

    // router_updates.cpp: section 3.7
    void send(Interface& interface, const Recipient& to, Parcel parcel, Time now);
    void send_transfers(Interface& interface, Time now);
    void send_burst(Interface& interface, const Recipient& to, std::span<const wire::Tlv> once,
                    Parcel parcel, Time now);
    void resend_overdue(Interface& interface, Time now);
    std::vector<wire::Update> take_burst(Interface& interface, const Recipient& to, Parcel& parcel,
                                         Parcel& burst, Time now);
    void add_update(std::vector<wire::Update>& updates, const Interface& interface,
                    Destination& destination, bool split_horizon, Time now);
    [[nodiscard]] bool record_source(Destination& destination, const Advert& advert, Time expiry);
    [[nodiscard]] bool is_dumped(const Destination& destination, const Interface& interface,
                                 bool split_horizon) const;
    [[nodiscard]] Duration patience_with_marks(const Interface& interface) const;
    static std::vector<wire::Bytes> write_packets(const Interface& interface,
                                                  std::span<const wire::Tlv> first,
                                                  const std::vector<wire::Update>& updates,
                                                  std::span<const wire::Tlv> requests,
                                                  bool room_for_request);
    static void ask_to_acknowledge(Interface& interface, const Recipient& to, wire::Bytes& packet,
                                   Centiseconds interval, Awaited& awaited);
    void emit_all(Interface& interface, const Recipient& to, std::span<const wire::Tlv> first,
                  std::vector<wire::Bytes> packets);

    // router_status.cpp
    void add_routes(const Destination& destination, std::vector<RouteStatus>& routes) const;

    RouterSettings settings_;
    RoutingPolicy policy_;
    Limits limits_;
    Limits refused_ = no_refusals;
    Random random_;
    std::vector<Interface> interfaces_;
    /// What removed interfaces had counted, so that the totals never fall.
    Counters removed_counters_;
    /// The shortest base interval, which paces whatever belongs to no one interface.
    Duration base_ = InterfaceSettings{}.hello_interval;
    std::uint32_t neighbours_seen_ = 0;
    Output output_;
    Time advanced_at_;
    Time deadline_;

    /// A restart erases feasibility distances while neighbours may still route through us. Nothing
    /// is selected or announced until they have acknowledged our retraction, or until this time.
    bool starting_ = true;
    Time starting_until_ = never;
    /// By then its routes have expired everywhere. Until then, a neighbour that has missed the
    /// retraction is told again, and not used before it has acknowledged.
    Time earlier_life_ends_ = Time::min();
    std::uint16_t greeting_opaque_;

    SeqnoDoubt doubt_;
    /// Until then, prefixes that we have withdrawn may still come back in our name.
    Time withdrawals_end_ = Time::min();
    std::uint64_t duplicate_ids_ = 0;
    Time next_duplicate_report_ = Time::min();

    bool drained_ = false;
    /// Zero unless a graceful restart is being announced, which is over by `pause_by_`.
    Duration absence_{};
    Time pause_by_ = never;

    RouteTable table_;
    Pool<Address> next_hops_;
    Pool<Forwarding> forwardings_;
    std::size_t pool_limit_ = 0;
    std::map<Slot, std::vector<PendingRequest>> requests_;
    std::uint64_t local_count_ = 0;
    std::uint64_t route_count_ = 0;
    std::uint64_t source_count_ = 0;
    std::uint64_t request_count_ = 0;
    /// Prefixes whose request met the limit.
    SlotSet unasked_;
    Holds holds_;
    /// Prefixes whose forwarding may differ from what the shell has.
    std::vector<Slot> rerouted_;
    /// Short timers of single prefixes. The long ones are found by sweeping the table.
    std::set<std::pair<Time, Slot>> revisits_;
    Time next_sweep_ = never;

    /// Prefixes that have changed, and wait to be reconsidered in a later pass.
    SlotSet backlog_;
    std::vector<std::pair<NeighbourRef, std::uint16_t>> deferred_acks_;
    std::size_t prefixes_in_pass_ = 0;
    std::size_t updates_in_pass_ = 0;
    std::size_t next_to_transfer_ = 0;

    LoadExchange exchange_;
    Tuner tuner_;
    Island island_;
    centrality::TrafficWeight traffic_;
    /// A neighbour is a stock router, so the metrics that neighbours announce bear on our load.
    bool estimating_ = false;
    std::set<RouterId> rivals_;
    /// Another router sees that we share a prefix, which split horizon can hide from us.
    bool named_as_rival_ = false;
    bool announces_ = false;
    bool announces_default_ = false;
    /// Routes have changed in this pass; when they first and last did since the latest survey.
    bool routes_moved_ = true;
    Time moving_since_ = never;
    Time moved_at_;
    std::size_t reviewed_revision_ = 0;
    Time next_review_ = never;
    Time next_retune_ = never;
    Time retune_allowed_ = Time::min();

    /// Suspects that we have passed on, and until when we do not again.
    std::map<RouterId, Time> recent_wakes_;
};

}  // namespace babel
