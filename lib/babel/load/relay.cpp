#include "babel/load/relay.hpp"

#include <algorithm>
#include <utility>

#include "babel/wire/profile.hpp"

namespace babel {
namespace {

using namespace std::chrono_literals;
using Verdict = centrality::Directory::Verdict;

constexpr Duration longest_lifetime = wire::Seconds::max();
/// Base intervals within which a neighbour has made good any loss, or is out of step.
constexpr int delivery_intervals = 12;

/// A renewal crosses each link with an IHU, perhaps on interfaces much slower than ours.
Duration short_lifetime(Duration base) {
    return std::max<Duration>(6 * ReportRelay::refresh_intervals * base, 300s);
}

void pass_on(Interface& interface, RouterId origin, Time due) {
    if (interface.has_listener()) {
        interface.feed.reports[origin] = true;
        interface.feed.send_by(due);
    }
}

/// What `sender` multicasts reaches all who listen to us there.
bool reaches_all(const Interface& interface, const Neighbour* sender, Time now) {
    return sender != nullptr && sender->is_usable() && interface.journal.says_once() &&
           !interface.any_usable([&](const Neighbour& other) {
               return &other != sender && !(other.peer.hears(sender->ref.id, now) &&
                                            sender->peer.hears(other.ref.id, now));
           });
}

}  // namespace

void ReportRelay::receive(std::span<Interface> interfaces, Neighbour& from,
                          const wire::LoadReport& report, const centrality::LoadTable& routes,
                          News& news, Time now) {
    centrality::Report heard{report.version, report.load, report.attachment, now + report.lifetime};
    if (has_voucher(report.origin, routes)) {
        accept(interfaces, from.ref, report.origin, heard, news, now);
    } else {
        hold_back(report.origin, {std::move(heard), from.ref, now});
        news.own_report |= from.router_id == report.origin;
    }
}

void ReportRelay::hold_back(RouterId origin, HeldBack held) {
    const HeldBack* before = held_back_.find(origin);
    if (before != nullptr
            ? Seqno{before->report.version}.newer_than({held.report.version})
            : !held_for_.admits(held.from.id, held_back_.size(), centrality::max_routers)) {
        return;
    }
    if (before != nullptr) {
        held_for_.remove(before->from.id);
    }
    held_for_.add(held.from.id);
    held_back_[origin] = std::move(held);
}

void ReportRelay::accept(std::span<Interface> interfaces, NeighbourRef from, RouterId origin,
                         const centrality::Report& report, News& news, Time now) {
    Interface& heard_on = interfaces[index_of(from.interface)];
    const centrality::Report* before = directory_.find(origin);
    const bool named_others = before != nullptr && wire::names_neighbours(before->attachment);
    const Verdict verdict = directory_.accept(origin, report);
    if (verdict == Verdict::outdated) {
        pass_on(heard_on, origin, heard_on.soon(now));
    } else if (verdict == Verdict::impostor) {
        renewal_ = now;
        news.own_report = true;
    } else if (verdict != Verdict::refused) {
        for (Interface& interface : interfaces) {
            if (verdict != Verdict::known) {
                pass_on(interface, origin,
                        verdict == Verdict::changed && &interface != &heard_on ? interface.soon(now)
                                                                               : never);
            }
        }
        // Everyone on the link has heard it, unless radios there are hidden from each other.
        Feed& feed = heard_on.feed;
        if (heard_on.settings.split_horizon || heard_on.usable_count() == 1) {
            feed.reports.erase(origin);
        } else if (feed.reports.find(origin) != nullptr &&
                   reaches_all(heard_on, heard_on.find(from.id), now)) {
            feed.reports.erase(origin);
            feed.left_to[origin] = {from.id, now + delivery_intervals * heard_on.base()};
        } else if (verdict == Verdict::changed) {
            pass_on(heard_on, origin, heard_on.soon(now));
        }
    }
    if (verdict == Verdict::changed) {
        news.budget = true;
        news.own_report |= named_others || wire::names_neighbours(report.attachment) ||
                           !wire::announces(report.attachment) ||
                           (!has_earlier_release_ && !wire::is_lasting(report.attachment));
    }
}

const centrality::Report* ReportRelay::latest(RouterId origin) const {
    const HeldBack* held = held_back_.find(origin);
    return held != nullptr ? &held->report : directory_.find(origin);
}

/// Nearest to a route or a neighbour first, so that a chain of made-up routers crowds out few.
void ReportRelay::find_named(std::span<const Interface> interfaces,
                             const centrality::LoadTable& routes) {
    named_ = {};
    std::vector<RouterId> witnesses;
    for (const Interface& interface : interfaces) {
        for (const Neighbour& neighbour : interface.neighbours) {
            if (neighbour.is_usable() && neighbour.peer.can(wire::can_load) &&
                neighbour.router_id && !has_voucher(*neighbour.router_id, routes)) {
                named_[*neighbour.router_id] = true;
                witnesses.push_back(*neighbour.router_id);
            }
        }
    }
    const std::size_t most = named_.size() + max_named;
    const auto add_witness = [&](RouterId origin, const centrality::Report& report) {
        if (origin != self_ && wire::names_neighbours(report.attachment) &&
            routes.reaches(origin)) {
            witnesses.push_back(origin);
        }
    };
    for (const auto& [origin, report] : directory_.reports()) {
        add_witness(origin, report);
    }
    for (const auto& [origin, held] : held_back_) {
        add_witness(origin, held.report);
    }
    for (std::size_t next = 0; next < witnesses.size(); ++next) {
        const centrality::Report* report = latest(witnesses[next]);
        const std::optional<wire::Profile> profile =
            report != nullptr ? wire::read_profile(report->attachment) : std::nullopt;
        for (const RouterId named : profile ? profile->neighbours : std::vector<RouterId>()) {
            if (named_.size() < most && !has_voucher(named, routes)) {
                named_[named] = true;
                witnesses.push_back(named);
            }
        }
    }
}

bool ReportRelay::review(std::span<Interface> interfaces, const centrality::LoadTable& routes,
                         Duration base, Time now) {
    find_named(interfaces, routes);
    News news{.budget = directory_.expire(now)};
    held_back_.erase_if([&](const auto& entry) {
        const auto& [origin, held] = entry;
        const bool vouched = has_voucher(origin, routes);
        if (vouched) {
            accept(interfaces, held.from, origin, held.report, news, now);
            Interface& heard_on = interfaces[index_of(held.from.interface)];
            if (const Neighbour* sender = heard_on.find(held.from.id);
                sender == nullptr || sender->peer.synced_at > held.since) {
                // Its sender may have restarted since.
                pass_on(heard_on, origin, heard_on.soon(now));
            }
        }
        const bool goes = vouched || held.since + short_lifetime(base) <= now;
        if (goes) {
            held_for_.remove(held.from.id);
        }
        return goes;
    });

    const auto before = std::exchange(unvouched_, {});
    has_earlier_release_ = false;
    for (const auto& [origin, report] : directory_.reports()) {
        const Time* since = before.find(origin);
        const bool vouched = has_voucher(origin, routes);
        news.budget |= vouched == (since != nullptr);
        if (!vouched) {
            unvouched_[origin] = since != nullptr ? *since : now;
            continue;
        }
        has_earlier_release_ |= !wire::is_lasting(report.attachment);
        for (Interface& interface : since != nullptr ? interfaces : std::span<Interface>()) {
            // A neighbour may have come, or forgotten it, meanwhile.
            pass_on(interface, origin, interface.soon(now));
        }
    }
    const bool full = directory_.reports().size() >= centrality::max_routers;
    unvouched_.erase_if([&](const auto& entry) {
        const bool goes = full || entry.second + short_lifetime(base) <= now;
        if (goes) {
            directory_.erase(entry.first);
        }
        return goes;
    });
    return news.budget;
}

std::uint32_t ReportRelay::highest_roll_call() const {
    std::uint32_t highest = 0;
    for (const auto& [origin, report] : directory_.reports()) {
        highest = std::max(highest, wire::roll_call_of(report.attachment));
    }
    for (const auto& [origin, held] : held_back_) {
        highest = std::max(highest, wire::roll_call_of(held.report.attachment));
    }
    return highest;
}

std::vector<RouterId> ReportRelay::silent_neighbours(std::span<const Interface> interfaces) const {
    std::vector<RouterId> silent;
    for (const Interface& interface : interfaces) {
        for (const Neighbour& neighbour : interface.neighbours) {
            const centrality::Report* report = neighbour.is_usable() && neighbour.router_id
                                                   ? directory_.find(*neighbour.router_id)
                                                   : nullptr;
            if (report != nullptr && neighbour.peer.can(wire::can_load) &&
                !wire::announces(report->attachment)) {
                silent.push_back(*neighbour.router_id);
            }
        }
    }
    std::ranges::sort(silent);
    silent.erase(std::unique(silent.begin(), silent.end()), silent.end());
    silent.resize(std::min(silent.size(), wire::Profile::max_neighbours));
    return silent;
}

Time ReportRelay::publish(std::span<Interface> interfaces, Load load, std::string profile,
                          Duration base, Time now, bool& changed) {
    const Duration refresh = refresh_intervals * base;
    if (has_earlier_release_) {
        renewal_ = std::min(renewal_, published_at_ + refresh);
    }
    const centrality::Report* last = directory_.find(self_);
    if (last != nullptr && last->load == load && last->attachment == profile && now < renewal_) {
        return std::min(renewal_, now + refresh);
    }
    if (now < published_at_ + base) {
        return published_at_ + base;
    }
    const Duration lifetime = has_earlier_release_ ? short_lifetime(base) : longest_lifetime;
    const Verdict verdict = directory_.publish(load, std::move(profile), now + lifetime);
    for (Interface& interface : interfaces) {
        pass_on(interface, self_, verdict == Verdict::changed ? interface.soon(now) : never);
    }
    changed |= verdict == Verdict::changed;
    published_at_ = now;
    renewal_ = now + (has_earlier_release_ ? refresh : longest_lifetime * 2 / 3);
    return std::min(renewal_, now + refresh);
}

void ReportRelay::take_items(Interface& interface, bool all, std::vector<wire::Item>& items,
                             Time now) const {
    Feed& feed = interface.feed;
    feed.left_to.erase_if([&](const auto& entry) {
        const auto& [sender, until] = entry.second;
        const bool reached = reaches_all(interface, interface.find(sender), now);
        if (!reached) {
            feed.reports[entry.first] = true;
        }
        return !reached || until <= now;
    });
    const auto add = [&](RouterId origin, const centrality::Report* report) {
        if (report != nullptr && report->expiry >= now + 1s && is_vouched(origin)) {
            items.emplace_back(wire::LoadReport{origin, report->version,
                                                wire::whole_seconds(report->expiry - now),
                                                report->load, report->attachment});
        }
    };
    const auto owed = std::exchange(feed.reports, {});
    if (all) {
        for (const auto& [origin, report] : directory_.reports()) {
            add(origin, &report);
        }
    } else {
        for (const auto& [origin, due] : owed) {
            add(origin, directory_.find(origin));
        }
    }
}

}  // namespace babel
