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

Monitor::Monitor(TableView view, Group& group) : view_(view), group_(group) {
    group_.push_back(this);
}

Monitor::~Monitor() {
    std::erase(group_, this);
}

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
        if (next_slot_ < std::max(pages_.size() * page_size, view_.end_slot())) {
            work += 1 + TableView::keys_for_a_route * visit(next_slot_++, out);
            if (next_slot_ % page_size == 0 && std::exchange(page_changed_, false)) {
                share(next_slot_ / page_size - 1);
            }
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
    if (slot == pages_.size() * page_size) {
        pages_.push_back(std::make_shared<Page>());
        page_changed_ = true;
    }
    const Reported& reported = (*pages_[slot / page_size])[slot % page_size];
    const babel::Destination* destination = view_.at(slot);
    const auto key = destination != nullptr ? std::optional(destination->key) : std::nullopt;
    if (reported.key != key) {
        const std::size_t flushed = reported.routes.size();
        report(reported, {}, out);
        record(slot, {key});
        return flushed;
    }
    if (!key || stage_ == Stage::keys) {
        return 0;
    }
    std::vector<RouteSummary> routes;
    for (const babel::RouteStatus& route : view_.router.routes_to(*key)) {
        if (!route.local && !via_texts_.contains(route.neighbour_id)) {
            add_links(out);
        }
        routes.push_back(RouteSummary::of(route));
    }
    const std::size_t work = std::max(routes.size(), reported.routes.size());
    if (repeats_all_ || routes != reported.routes) {
        report(reported, routes, out);
        record(slot, {key, std::move(routes)});
    }
    return work;
}

void Monitor::report(const Reported& reported, const std::vector<RouteSummary>& routes,
                     std::string& out) {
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
}

void Monitor::record(std::size_t slot, Reported reported) {
    std::shared_ptr<Page>& page = pages_[slot / page_size];
    if (page.use_count() > 1) {
        page = std::make_shared<Page>(*page);
    }
    (*page)[slot % page_size] = std::move(reported);
    page_changed_ = true;
}

void Monitor::share(std::size_t page) {
    for (const Monitor* other : group_) {
        if (other != this && page < other->pages_.size() && *other->pages_[page] == *pages_[page]) {
            pages_[page] = other->pages_[page];
            return;
        }
    }
}

void Monitor::append(std::string& out, std::string_view verb, const Reported& reported,
                     const RouteSummary& route) {
    append_line(out, verb,
                route.line(*reported.key, route.local ? "" : via_texts_[route.neighbour].text));
}

}  // namespace babeld
