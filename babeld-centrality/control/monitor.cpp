#include "control/monitor.hpp"

#include <algorithm>
#include <utility>

namespace babeld {
namespace {

std::string subject_of(const std::string& line) {
    return line.substr(0, line.find(' ', line.find(' ') + 1));
}

const RouteSummary* counterpart(const std::vector<RouteSummary>& routes, const RouteSummary& of) {
    for (const RouteSummary& route : routes) {
        if (route.local == of.local && route.neighbour == of.neighbour) {
            return &route;
        }
    }
    return nullptr;
}

}  // namespace

void Monitor::start_over() {
    stage_ = Stage::links;
    repeats_all_ = true;
}

bool Monitor::append_slice(std::string& out) {
    if (stage_ == Stage::links) {
        ++round_;
        add_links(out);
        stage_ = Stage::keys;
        next_slot_ = 0;
    }
    for (std::size_t work = 0; work < TableView::keys_for_a_route * view_.slice_size;) {
        if (next_slot_ < std::max(reported_.size(), view_.end_slot())) {
            work += 1 + TableView::keys_for_a_route * visit(next_slot_++, out);
        } else if (stage_ == Stage::keys) {
            stage_ = Stage::routes;
            next_slot_ = 0;
        } else {
            flush_links(out);
            stage_ = Stage::links;
            repeats_all_ = false;
            return false;
        }
    }
    return true;
}

void Monitor::add_links(std::string& out) {
    const babel::RouterStatus status = view_.router.status();
    for (std::string& line : link_lines(status)) {
        Link& link = links_[subject_of(line)];
        if (link.text.empty() || (repeats_all_ && link.round != round_)) {
            append_line(out, "add", line);
        } else if (link.text != line) {
            append_line(out, "change", line);
        }
        link = {std::move(line), round_};
    }
    for (const babel::NeighbourStatus& neighbour : status.neighbours) {
        const std::string& interface = status.interface(neighbour.interface).name;
        via_texts_[neighbour.id] = {via_text(neighbour.address, interface), round_};
    }
}

/// Flushes the interfaces and neighbours that were gone when the round began. Their routes have
/// been flushed by now.
void Monitor::flush_links(std::string& out) {
    // Backwards, since "neighbour" sorts after "interface".
    for (auto place = links_.rbegin(); place != links_.rend(); ++place) {
        const auto& [subject, link] = *place;
        if (link.round != round_) {
            append_line(out, "flush",
                        subject.starts_with("interface") ? subject + " up false" : link.text);
        }
    }
    const auto is_gone = [&](const auto& entry) { return entry.second.round != round_; };
    std::erase_if(links_, is_gone);
    std::erase_if(via_texts_, is_gone);
}

std::size_t Monitor::visit(std::size_t slot, std::string& out) {
    Reported& reported = slot == reported_.size() ? reported_.emplace_back() : reported_[slot];
    const babel::Destination* destination = view_.at(slot);
    if (destination == nullptr || reported.key != destination->key) {
        const std::size_t flushed = reported.routes.size();
        report(reported, {}, out);
        reported.key = destination != nullptr ? std::optional(destination->key) : std::nullopt;
        return flushed;
    }
    if (stage_ == Stage::keys) {
        return 0;
    }
    std::vector<RouteSummary> routes;
    for (const babel::RouteStatus& route : view_.router.routes_to(destination->key)) {
        if (!route.local && !via_texts_.contains(route.neighbour_id)) {
            add_links(out);
        }
        routes.push_back(RouteSummary::of(route));
    }
    const std::size_t work = std::max(routes.size(), reported.routes.size());
    if (repeats_all_ || routes != reported.routes) {
        report(reported, std::move(routes), out);
    }
    return work;
}

void Monitor::report(Reported& reported, std::vector<RouteSummary> routes, std::string& out) {
    for (RouteSummary old : reported.routes) {
        if (counterpart(routes, old) == nullptr) {
            old.installed = false;
            append(out, "flush", reported, old);
        }
    }
    for (const RouteSummary& route : routes) {
        const RouteSummary* old = repeats_all_ ? nullptr : counterpart(reported.routes, route);
        if (old == nullptr || *old != route) {
            append(out, old == nullptr ? "add" : "change", reported, route);
        }
    }
    reported.routes = std::move(routes);
}

void Monitor::append(std::string& out, std::string_view verb, const Reported& reported,
                     const RouteSummary& route) {
    append_line(out, verb,
                route.line(*reported.key, route.local ? "" : via_texts_[route.neighbour].text));
}

}  // namespace babeld
