#include "offline/rbc/monitor.hpp"

#include <algorithm>

#include "graph/files.hpp"
#include "graph/text.hpp"

namespace offline::rbc {

std::vector<Monitor> Monitor::parts() const {
    if (kind == Kind::link) {
        return {{Kind::arc, 2 * index, rate}, {Kind::arc, 2 * index + 1, rate}};
    }
    return {*this};
}

Places::Places(const graph::Graph& graph, double value)
    : node(graph.node_count(), value), arc(2 * std::size_t{graph.link_count()}, value) {}

double Places::at(const Monitor& place) const {
    const std::size_t index = place.index;
    if (place.kind == Monitor::Kind::link) {
        return arc[2 * index] + arc[2 * index + 1];
    }
    return place.kind == Monitor::Kind::node ? node[index] : arc[index];
}

Places sampling_rates(const graph::Graph& graph, std::span<const Monitor> monitors) {
    Places rates(graph, 0);
    for (const Monitor& monitor : monitors) {
        for (const Monitor& part : monitor.parts()) {
            double& rate = (part.kind == Monitor::Kind::node ? rates.node : rates.arc)[part.index];
            rate = std::max(rate, part.rate);
        }
    }
    return rates;
}

bool touches(const graph::Graph& graph, const Monitor& place, const Monitor& other) {
    return std::ranges::any_of(place.parts(), [&](const Monitor& part) {
        if (part.kind == Monitor::Kind::arc && other.kind == Monitor::Kind::node) {
            return tail(graph, part.index) == other.index || head(graph, part.index) == other.index;
        }
        return std::ranges::any_of(other.parts(),
                                   [&](const Monitor& half) { return half.same_place(part); });
    });
}

std::string name_of(const graph::Graph& graph, const Monitor& monitor) {
    const std::vector<std::string>& names = graph.names();
    if (monitor.kind == Monitor::Kind::node) {
        return names[monitor.index];
    }
    const ArcId arc = monitor.parts()[0].index;
    return names[tail(graph, arc)] + (monitor.kind == Monitor::Kind::link ? '-' : '>') +
           names[head(graph, arc)];
}

Monitor Names::monitor(std::string_view name, const std::string& place) const {
    if (const auto found = node(name)) {
        return {Monitor::Kind::node, *found};
    }
    std::string problem = "the network has no node " + graph::quote(name) +
                          "; give a node's id as the network spells it, or A-B for a link";
    std::vector<Monitor> readings;
    // Ids may hold dashes themselves.
    for (std::size_t at = name.find_first_of("->"); at != std::string_view::npos;
         at = name.find_first_of("->", at + 1)) {
        const auto from = node(graph::trim(name.substr(0, at)));
        const auto to = node(graph::trim(name.substr(at + 1)));
        if (!from || !to) {
            continue;
        }
        if (const auto link = graph_.link_between(*from, *to); !link) {
            problem = "no link joins " + graph::quote(graph_.names()[*from]) + " and " +
                      graph::quote(graph_.names()[*to]);
        } else if (name[at] == '-') {
            readings.push_back({Monitor::Kind::link, *link});
        } else {
            readings.push_back({Monitor::Kind::arc, arc_id(graph_, {*to, *link})});
        }
    }
    if (readings.size() > 1) {
        problem =
            graph::quote(name) + " can be read as two links; name the ends the other way round";
    }
    if (readings.size() != 1) {
        throw graph::InputError(place + ": " + problem);
    }
    return readings[0];
}

}  // namespace offline::rbc
