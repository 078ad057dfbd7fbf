#include "monitor.hpp"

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
        if (next_slot_ < std::max(told_.size(), view_.end_slot())) {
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
        ways_[neighbour.id] = {way_through(neighbour.address, interface), round_};
    }
}

/// What was gone when the round began has no route left that the client knows of.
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
    std::erase_if(ways_, is_gone);
}

std::size_t Monitor::visit(std::size_t slot, std::string& out) {
    Told& told = slot == told_.size() ? told_.emplace_back() : told_[slot];
    const babel::Destination* destination = view_.at(slot);
    if (destination == nullptr || told.key != destination->key) {
        const std::size_t flushed = told.routes.size();
        tell(told, {}, out);
        told.key = destination != nullptr ? std::optional(destination->key) : std::nullopt;
        return flushed;
    }
    if (stage_ == Stage::keys) {
        return 0;
    }
    std::vector<RouteSummary> routes;
    for (const babel::RouteStatus& route : view_.router.routes_to(destination->key)) {
        if (!route.local && !ways_.contains(route.neighbour_id)) {
            add_links(out);
        }
        routes.push_back(RouteSummary::of(route));
    }
    const std::size_t work = std::max(routes.size(), told.routes.size());
    if (repeats_all_ || routes != told.routes) {
        tell(told, std::move(routes), out);
    }
    return work;
}

void Monitor::tell(Told& told, std::vector<RouteSummary> routes, std::string& out) {
    for (RouteSummary old : told.routes) {
        if (counterpart(routes, old) == nullptr) {
            old.installed = false;
            append(out, "flush", told, old);
        }
    }
    for (const RouteSummary& route : routes) {
        const RouteSummary* old = repeats_all_ ? nullptr : counterpart(told.routes, route);
        if (old == nullptr || *old != route) {
            append(out, old == nullptr ? "add" : "change", told, route);
        }
    }
    told.routes = std::move(routes);
}

void Monitor::append(std::string& out, std::string_view verb, const Told& told,
                     const RouteSummary& route) {
    append_line(out, verb, route.line(*told.key, route.local ? "" : ways_[route.neighbour].text));
}

}  // namespace babeld
