#include "control/history.hpp"

#include <algorithm>

#include "log.hpp"

namespace babeld {
namespace {

using Event = babel::NeighbourEvent::Kind;

/// Null for an event that is no change of state.
const char* state_after(Event event) {
    return event == Event::up            ? "up"
           : event == Event::down        ? "down"
           : event == Event::suspect     ? "suspect"
           : event == Event::heard_again ? "heard-again"
                                         : nullptr;
}

std::string in_words(const std::optional<babel::Reroute::Way>& way) {
    return way ? "via " + babel::to_string(way->next_hop) + " on " + way->interface + " to " +
                     babel::to_string(way->origin) + ", metric " + std::to_string(way->metric.value)
               : "none";
}

}  // namespace

void History::record(const babel::NeighbourEvent& event, const std::string& interface,
                     babel::Time now) {
    const Link link{interface, event.address};
    if (const char* state = state_after(event.kind)) {
        append(links, {.time = now, .change = LinkChange{link, state, event.reason}});
    }
    if (event.kind == Event::down) {
        losses_[link] = {now, event.reason};
        if (losses_.size() > capacity) {
            losses_.erase(std::ranges::min_element(
                losses_, {}, [](const auto& entry) { return entry.second.time; }));
        }
    } else if (const auto loss = losses_.find(link);
               loss != losses_.end() &&
               (event.kind == Event::up || event.kind == Event::forgotten)) {
        loss->second.forgotten = event.kind == Event::up ? babel::never : now;
    }
}

void History::record(const babel::Reroute& reroute, babel::Time now) {
    const bool is_default = reroute.key.destination.length() == 0;
    if (is_default) {
        log("default route " + babel::to_string(reroute.key) + " is now " +
            in_words(reroute.after) + "; was " + in_words(reroute.before) + ": " +
            std::string(babel::to_string(reroute.cause)));
    }
    ++routes_changed_;
    append(is_default ? default_routes : other_routes, {.time = now, .change = reroute});
}

void History::append(Kind kind, Entry entry) {
    std::deque<Entry>& alike = entries_[kind];
    if (alike.size() == capacity) {
        alike.pop_front();
        ++dropped_;
    }
    entry.number = count_++;
    alike.push_back(std::move(entry));
}

std::vector<const History::Entry*> History::entries() const {
    std::vector<const Entry*> all;
    for (const std::deque<Entry>& alike : entries_) {
        for (const Entry& entry : alike) {
            all.push_back(&entry);
        }
    }
    std::ranges::sort(all, {}, &Entry::number);
    return all;
}

}  // namespace babeld
