// A Babel speaker (RFC 8966) that does no I/O and reads no clock.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "babel/link/interface.hpp"
#include "babel/load/exchange.hpp"
#include "babel/load/island.hpp"
#include "babel/load/tuner.hpp"
#include "babel/output.hpp"
#include "babel/random.hpp"
#include "babel/routing/filter.hpp"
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

    /// Runs the timers that are due and returns all that is to be done. Deliver every waiting
    /// datagram first. A call well after `next_deadline` tells the router that it was stalled.
    [[nodiscard]] Output advance(Time now);
    /// Valid after `advance`, until the next event.
    [[nodiscard]] Time next_deadline() const;

    /// Retracts everything and removes every route. The router is of no further use.
    [[nodiscard]] Output shut_down(Time now);

    [[nodiscard]] RouterId id() const;
    [[nodiscard]] Seqno seqno() const;
    [[nodiscard]] RouterStatus status() const;
    /// Local routes and every candidate, in the order of their keys.
    [[nodiscard]] std::vector<RouteStatus> routes() const;

private:
    using Entry = RouteTable::value_type;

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
    void say_farewell(Interface& interface, Time now);
    void retract_earlier_life(Interface& interface, const Recipient& to, Time now);
    void greet(Interface& interface, Time now);
    void finish_starting(Time now);
    [[nodiscard]] Time earliest_deadline() const;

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
    void handle(Neighbour& from, const wire::Update& update, Time now);
    void handle(Neighbour& from, const wire::RetractAll& retraction, Time now);
    void reprice_routes(const Neighbour& neighbour, Time now);
    void drop_routes(const Neighbour& neighbour, Time now);
    void reconsider(Entry& entry, Time now);
    void trigger_updates(Entry& entry, Time now);
    void run_route_timers(Time now);
    Time age(Entry& entry, Time now);
    void collect_route_changes();
    [[nodiscard]] Advert advert_for(const Destination& destination) const;
    [[nodiscard]] bool is_visible(const RouteKey& key, const Advert& advert,
                                  const Interface& interface) const;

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
    void answer(NeighbourRef requester, const Entry& entry, Time now);
    void forward(Entry& entry, PendingRequest& request, Time now);
    void follow_up_requests(Entry& entry, Time now);
    void request_seqno(Entry& entry, const Route& route, Seqno seqno, Time now);
    void request_from_stock_neighbours(const Entry& entry, RouterId lost, Time now);
    void send_request(NeighbourRef to, const wire::Tlv& request, Time now);
    PendingRequest& pending(Entry& entry, RouterId id, Seqno seqno, Time now);
    void keep_until(const RouteKey& key, PendingRequest& request, Time expiry);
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

    // router_send.cpp: sections 3.1 and 3.7
    Parcel& post(Interface& interface, const Recipient& to, Haste haste, Time now);
    void flush(Interface& interface, Time now);
    void flush_multicast(Interface& interface, Time now);
    void send_to_all(Interface& interface, Parcel parcel, bool dump, Time now);
    void send(Interface& interface, const Recipient& to, Parcel parcel, bool dump, Time now);
    void add_update(std::vector<wire::Update>& updates, const Interface& interface, Entry& entry,
                    bool split_horizon, Time now);
    void emit(Interface& interface, const Recipient& to, wire::Bytes payload);
    [[nodiscard]] static wire::Ihu ihu_for(const Interface& interface, const Neighbour& neighbour);

    RouterSettings settings_;
    RoutingPolicy policy_;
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

    RouteTable table_;
    /// Prefixes whose forwarding may differ from what the shell has.
    std::vector<RouteKey> rerouted_;
    /// Short timers of single prefixes. The long ones are found by sweeping the table.
    std::set<std::pair<Time, RouteKey>> revisits_;
    Time next_sweep_ = never;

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
