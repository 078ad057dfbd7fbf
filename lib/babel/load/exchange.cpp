#include "babel/load/exchange.hpp"

#include <algorithm>
#include <utility>

namespace babel {
namespace {

using namespace std::chrono_literals;
using Verdict = centrality::Directory::Verdict;

/// A serial number up to this far behind is a duplicate or was overtaken; beyond, a restart.
constexpr int reordering_window = 64;

wire::Seconds whole_seconds(Duration duration) {
    return wire::Seconds(std::clamp<Duration::rep>(duration / 1s, 0, 0xFFFF));
}

/// A renewal crosses each link with an IHU, perhaps on interfaces much slower than ours.
Duration report_lifetime(Duration base) {
    return std::max<Duration>(6 * LoadExchange::refresh_intervals * base, 300s);
}

bool has_listener(const Interface& interface) {
    return interface.count_neighbours(
               [](const Neighbour& n) { return n.peer.can(wire::can_load); }) > 0;
}

/// Long enough to gather a wave of changes, and for most to leave with a Hello.
Time soon(const Interface& interface, Time now) {
    return now + interface.base() / 2;
}

void schedule_full(Interface& interface, Time now) {
    Feed& feed = interface.feed;
    feed.full_due = std::min(feed.full_due, std::max(soon(interface, now), feed.full_allowed));
}

/// Passes a report on everywhere but on `heard_on`.
void flood(std::span<Interface> interfaces, const Interface* heard_on, RouterId origin,
           Verdict verdict, Time now) {
    for (Interface& interface : interfaces) {
        if (&interface != heard_on && has_listener(interface)) {
            interface.feed.reports[origin] = true;
            interface.feed.send_by(verdict == Verdict::changed ? soon(interface, now) : never);
        }
    }
}

}  // namespace

void LoadExchange::set_next_hops(std::span<Interface> interfaces, const Survey& routes,
                                 Measure measure, Time now) {
    for (const RouterId destination : table_.reachable()) {
        if (routes.standing.find(destination) == nullptr) {
            table_.set_next_hops(destination, {});
        }
    }
    if (measure == Measure::betweenness) {
        for (const RouterId destination : paths_.follow(interfaces, routes, table_)) {
            for (Interface& interface : interfaces) {
                if (has_listener(interface)) {
                    interface.feed.path_counts[destination] = true;
                    interface.feed.send_by(soon(interface, now));
                }
            }
        }
    } else {
        for (const auto& [destination, prefix] : routes.standing) {
            table_.set_next_hops(destination, {&prefix->selected()->from.id, 1});
        }
    }
    release_routed(interfaces, now);
}

void LoadExchange::release_routed(std::span<Interface> interfaces, Time now) {
    unrouted_.erase_if([&](const auto& entry) { return table_.reaches(entry.first); });
    for (const auto& [origin, held] : held_back_) {
        if (table_.reaches(origin) && directory_.find(origin) == nullptr &&
            directory_.accept(origin, held.report) == Verdict::changed) {
            flood(interfaces, nullptr, origin, Verdict::changed, now);
        }
    }
    held_back_.erase_if([&](const auto& entry) { return table_.reaches(entry.first); });
}

/// Once in a base interval a newcomer takes the place of the origin that has been silent longest,
/// so that made-up reports cannot shut out a router that announces no prefix.
bool LoadExchange::make_room_for_unrouted(Duration base, Time now) {
    if (unrouted_.size() < max_unrouted_reports) {
        return true;
    }
    if (now < replacement_allowed_) {
        return false;
    }
    replacement_allowed_ = now + base;
    const RouterId oldest = std::ranges::min_element(unrouted_, {}, [](const auto& entry) {
                                return entry.second;
                            })->first;
    if (const centrality::Report* report = directory_.find(oldest)) {
        hold_back(oldest, *report, now + refresh_intervals * base);
    }
    directory_.erase(oldest);
    unrouted_.erase(oldest);
    return true;
}

void LoadExchange::hold_back(RouterId origin, const centrality::Report& report, Time until) {
    const HeldBack* held = held_back_.find(origin);
    if (held != nullptr ? Seqno{report.version}.newer_than({held->report.version})
                        : held_back_.size() < centrality::max_routers) {
        held_back_[origin] = {report, until};
    }
}

void LoadExchange::start_over(Interface& interface, Neighbour& neighbour, Time now) {
    table_.retain(neighbour.ref.id, {});
    Peer& peer = neighbour.peer;
    paths_.forget(peer);
    peer = {peer.capabilities, peer.serial, peer.last_container};
    if (neighbour.is_usable() && peer.can(wire::can_load)) {
        interface.feed.send_by(soon(interface, now));
    } else if (neighbour.is_usable()) {
        peer.synced_at = now;
    }
}

void LoadExchange::forget(NeighbourId neighbour) {
    std::ignore = table_.take_changes_for(neighbour);
}

/// Returns false for a container that is older than one already read.
bool LoadExchange::follow_serial(Interface& interface, Neighbour& from, Seqno serial, Time now) {
    Peer& peer = from.peer;
    const int ahead = peer.serial ? serial.since(*peer.serial) : -reordering_window;
    if (ahead <= 0 && ahead > -reordering_window) {
        return false;
    }
    if (ahead != 1) {
        peer.receiving.reset();
        if (std::exchange(peer.in_sync, false) || !peer.serial) {
            interface.feed.send_by(soon(interface, now));
        }
    }
    if (!peer.serial) {
        schedule_full(interface, now);
    }
    peer.serial = serial;
    return true;
}

LoadExchange::News LoadExchange::receive(std::span<Interface> interfaces, Neighbour& from,
                                         const wire::Extension& container, Time now) {
    Interface& interface = interfaces[index_of(from.ref.interface)];
    News news;
    if (!follow_serial(interface, from, container.serial, now)) {
        return news;
    }
    for (const wire::Item& item : container.items) {
        if (const auto* sync = std::get_if<wire::Sync>(&item)) {
            receive(interface, from, *sync, news, now);
        } else if (!from.is_usable()) {
            continue;
        } else if (const auto* status = std::get_if<wire::Status>(&item)) {
            news.own_report |= std::exchange(from.peer.branch, status->branch) != status->branch;
        } else if (const auto* report = std::get_if<wire::LoadReport>(&item)) {
            receive(interfaces, from, *report, news, now);
        } else if (const auto* counts = std::get_if<wire::PathCounts>(&item)) {
            paths_.hear(interfaces, from.peer, *counts);
        } else if (const auto* given = std::get_if<wire::Contributions>(&item);
                   given != nullptr && given->addressee == interface.link.link_local.low_bits()) {
            for (const auto& [destination, amount, estimated] : given->amounts) {
                table_.set_contribution(from.ref.id, destination, amount, now + given->hold,
                                        estimated);
                if (auto& named = from.peer.receiving;
                    named && named->size() < centrality::max_routers) {
                    named->insert(destination);
                }
            }
        }
    }
    news.own_report |= paths_.is_stale();
    return news;
}

void LoadExchange::receive(Interface& interface, Neighbour& from, const wire::Sync& sync,
                           News& news, Time now) {
    Peer& peer = from.peer;
    if (sync.step == wire::Sync::Step::request) {
        if (sync.addressee == interface.link.link_local.low_bits()) {
            schedule_full(interface, now);
        }
    } else if (sync.step == wire::Sync::Step::begin) {
        if (from.is_usable() && !from.allowed.has_upset_too_much(now)) {
            from.allowed.count_upheaval(now);
            peer.receiving.emplace();
            paths_.forget(peer);
        }
    } else if (peer.receiving) {
        table_.retain(from.ref.id, *peer.receiving);
        peer.receiving.reset();
        peer.in_sync = true;
        news.own_report |= peer.synced_at == never;
        peer.synced_at = std::min(peer.synced_at, now);
    }
}

void LoadExchange::receive(std::span<Interface> interfaces, Neighbour& from,
                           const wire::LoadReport& report, News& news, Time now) {
    Interface& interface = interfaces[index_of(from.ref.interface)];
    const Duration base = interface.base();
    centrality::Report heard{report.version, report.load, report.attachment, now + report.lifetime};
    const bool routed = report.origin == self_ || table_.reaches(report.origin);
    const bool stranger = !routed && directory_.find(report.origin) == nullptr;
    if (!routed) {
        heard.expiry = std::min(heard.expiry, now + report_lifetime(base));
    }
    if (stranger && !make_room_for_unrouted(base, now)) {
        hold_back(report.origin, heard, now + refresh_intervals * base);
        return;
    }
    const Verdict verdict = directory_.accept(report.origin, heard);
    if ((verdict == Verdict::changed || verdict == Verdict::renewed) &&
        (stranger || unrouted_.find(report.origin) != nullptr)) {
        unrouted_[report.origin] = now;
    }
    if (verdict == Verdict::outdated) {
        interface.feed.reports[report.origin] = true;
        interface.feed.send_by(soon(interface, now));
    } else if (verdict == Verdict::impostor) {
        renewal_ = now;
        news.own_report = true;
    } else if (verdict != Verdict::refused) {
        // Everyone on the link has heard it, unless radios there are hidden from each other.
        const bool all_heard = interface.settings.split_horizon || interface.usable_count() == 1;
        if (verdict != Verdict::known) {
            flood(interfaces, all_heard ? &interface : nullptr, report.origin, verdict, now);
        }
        if (all_heard) {
            interface.feed.reports.erase(report.origin);
        }
    }
    news.budget |= verdict == Verdict::changed;
}

Time LoadExchange::publish(std::span<Interface> interfaces, std::string profile, Duration base,
                           Time now, bool& changed) {
    const Load load = wire::rounded_amount(table_.own_load());
    const centrality::Report* last = directory_.find(self_);
    if (last != nullptr && last->load == load && last->attachment == profile && now < renewal_) {
        return renewal_;
    }
    if (now < publish_allowed_) {
        return publish_allowed_;
    }
    const Duration refresh = refresh_intervals * base;
    const Verdict verdict =
        directory_.publish(load, std::move(profile), now + report_lifetime(base));
    flood(interfaces, nullptr, self_, verdict, now);
    changed |= directory_.expire(now) || verdict == Verdict::changed;
    unrouted_.erase_if([&](const auto& entry) { return directory_.find(entry.first) == nullptr; });
    held_back_.erase_if([&](const auto& entry) { return entry.second.until <= now; });
    publish_allowed_ = now + base;
    renewal_ = now + refresh;
    return renewal_;
}

void LoadExchange::advance(std::span<Interface> interfaces, Time now) {
    table_.expire(now);
    for (Interface& interface : interfaces) {
        for (const Neighbour& neighbour : interface.neighbours) {
            if (!table_.has_changes_for(neighbour.ref.id)) {
                continue;
            }
            if (neighbour.peer.can(wire::can_load)) {
                interface.feed.send_by(soon(interface, now));
            } else {
                forget(neighbour.ref.id);
            }
        }
    }
}

void LoadExchange::add_contributions(const Interface& interface, bool all,
                                     std::vector<wire::Item>& items) {
    const wire::Seconds hold = whole_seconds(interface.base() * refresh_intervals * 7 / 2 + 1s);
    for (const Neighbour& neighbour : interface.neighbours) {
        if (!neighbour.peer.can(wire::can_load)) {
            continue;
        }
        std::vector<centrality::Contribution> amounts = table_.take_changes_for(neighbour.ref.id);
        if (all) {
            std::erase_if(amounts, [](const auto& entry) { return entry.amount > 0; });
            const auto current = table_.contributions_to(neighbour.ref.id);
            amounts.insert(amounts.end(), current.begin(), current.end());
        }
        const std::size_t most = wire::has_estimates(amounts)
                                     ? wire::Contributions::max_estimated_amounts
                                     : wire::Contributions::max_amounts;
        for (std::span rest(amounts); !rest.empty();) {
            const auto part = rest.first(std::min(rest.size(), most));
            items.emplace_back(wire::Contributions{
                neighbour.address.low_bits(), hold, {part.begin(), part.end()}});
            rest = rest.subspan(part.size());
        }
    }
}

void LoadExchange::add_report(RouterId origin, Time now, std::vector<wire::Item>& items) const {
    const centrality::Report* report = directory_.find(origin);
    if (report != nullptr && report->expiry >= now + 1s) {
        items.emplace_back(wire::LoadReport{origin, report->version,
                                            whole_seconds(report->expiry - now), report->load,
                                            report->attachment});
    }
}

std::vector<wire::Item> LoadExchange::take_items(Interface& interface, Time now) {
    Feed& feed = interface.feed;
    const bool full = feed.full_due <= now;
    const bool refresh = full || feed.next_refresh <= now;
    const bool branch_changed = std::exchange(feed.branch_changed, false);
    const auto reports = std::exchange(feed.reports, {});
    const auto path_counts = std::exchange(feed.path_counts, {});
    feed.due = never;
    if (full) {
        feed.full_due = never;
        feed.full_allowed = now + 3 * interface.base();
    }
    if (refresh) {
        feed.next_refresh = now + refresh_intervals * interface.base();
    }

    std::vector<wire::Item> items;
    if (!has_listener(interface)) {
        return items;
    }
    for (const Neighbour& neighbour : interface.neighbours) {
        if (neighbour.is_usable() && neighbour.peer.can(wire::can_load) &&
            !neighbour.peer.in_sync) {
            items.emplace_back(wire::Sync{wire::Sync::Step::request, neighbour.address.low_bits()});
        }
    }
    if (full) {
        items.emplace_back(wire::Sync{wire::Sync::Step::begin});
    }
    if (refresh || branch_changed) {
        items.emplace_back(wire::Status{self_, feed.branch});
    }
    paths_.add_items(path_counts, full, items);
    add_contributions(interface, refresh, items);
    if (full) {
        for (const auto& [origin, report] : directory_.reports()) {
            add_report(origin, now, items);
        }
        items.emplace_back(wire::Sync{wire::Sync::Step::end});
    } else {
        for (const auto& [origin, due] : reports) {
            add_report(origin, now, items);
        }
    }
    return items;
}

}  // namespace babel
