#include "dump.hpp"

#include <cstdio>
#include <map>
#include <string_view>

namespace babeld {
namespace {

using babel::to_string;

std::string hexadecimal(std::uint64_t value, int digits = 1) {
    char text[17];
    std::snprintf(text, sizeof text, "%0*llx", digits, static_cast<unsigned long long>(value));
    return text;
}

/// A line is its subject, then pairs of a name and a value.
class Line {
public:
    Line(std::string_view kind, std::string_view id) : text_(kind) { text_.append(" ").append(id); }

    Line& add(std::string_view name, std::string_view value) {
        text_.append(" ").append(name).append(" ").append(value);
        return *this;
    }
    Line& add(std::string_view name, babel::Metric value) {
        return add(name, std::to_string(value.value));
    }
    Line& add(const babel::RouteKey& key) {
        return add("prefix", to_string(key.destination))
            .add("from", to_string(key.source_in_family()));
    }

    std::string take() { return std::move(text_); }

private:
    std::string text_;
};

std::string line_of(const babel::InterfaceStatus& interface) {
    Line line("interface", interface.name);
    line.add("up", interface.up ? "true" : "false");
    if (interface.address) {
        line.add("ipv6", to_string(*interface.address));
    }
    if (interface.ipv4) {
        line.add("ipv4", to_string(*interface.ipv4));
    }
    return line.take();
}

std::string line_of(const babel::RouterStatus& status, const babel::NeighbourStatus& neighbour) {
    Line line("neighbour", hexadecimal(static_cast<std::uint64_t>(neighbour.id) + 1));
    line.add("address", to_string(neighbour.address))
        .add("if", status.interface(neighbour.interface).name)
        .add("reach", hexadecimal(neighbour.reach, 4))
        .add("ureach", hexadecimal(neighbour.unicast_reach, 4))
        .add("rxcost", neighbour.rxcost)
        .add("txcost", neighbour.txcost);
    if (neighbour.delay) {
        const auto microseconds = neighbour.delay->count();
        line.add("rtt", std::to_string(microseconds / 1000) + '.' +
                            std::to_string(1000 + microseconds % 1000).substr(1))
            .add("rttcost", neighbour.delay_cost);
    }
    return line.add("cost", neighbour.cost).take();
}

std::string local_line_of(const babel::RouteStatus& route) {
    const auto id =
        to_string(route.key.destination) + '-' + to_string(route.key.source_in_family());
    return Line("xroute", id).add(route.key).add("metric", route.metric).take();
}

/// babeld shows a route's address in memory. Ours move, so we hash what identifies one (FNV-1a).
std::uint64_t id_of(const babel::RouteStatus& route) {
    auto hash = 0xCBF2'9CE4'8422'2325U;
    const auto neighbour = std::to_string(static_cast<std::uint64_t>(route.neighbour_id));
    for (const unsigned char octet : to_string(route.key) + ' ' + neighbour) {
        hash = (hash ^ octet) * 0x100'0000'01B3U;
    }
    return hash >> 1U;
}

std::string line_of(const babel::RouterStatus& status, const babel::RouteStatus& route) {
    return Line("route", hexadecimal(id_of(route)))
        .add(route.key)
        .add("installed", route.selected ? "yes" : "no")
        .add("id", to_string(route.router_id))
        .add("metric", route.metric)
        .add("refmetric", route.advertised)
        .add("via", to_string(route.neighbour))
        .add("if", status.interface(route.interface).name)
        .take();
}

std::string_view subject_of(std::string_view line) {
    return line.substr(0, line.find(' ', line.find(' ') + 1));
}

/// What goes is down, or not installed.
std::string at_its_end(std::string line) {
    if (line.starts_with("interface ")) {
        return std::string(subject_of(line)) + " up false";
    }
    constexpr std::string_view installed = " installed yes";
    if (const auto place = line.find(installed); place != std::string::npos) {
        line.replace(place, installed.size(), " installed no");
    }
    return line;
}

}  // namespace

Dump make_dump(const babel::RouterStatus& status, std::span<const babel::RouteStatus> routes) {
    Dump dump;
    for (const auto& interface : status.interfaces) {
        dump.push_back(line_of(interface));
    }
    for (const auto& neighbour : status.neighbours) {
        dump.push_back(line_of(status, neighbour));
    }
    for (const bool local : {true, false}) {
        for (const auto& route : routes) {
            if (route.local == local) {
                dump.push_back(local ? local_line_of(route) : line_of(status, route));
            }
        }
    }
    return dump;
}

std::string differences(const Dump& before, const Dump& after) {
    std::map<std::string_view, std::string_view> gone;
    for (const std::string& line : before) {
        gone.emplace(subject_of(line), line);
    }
    std::string news;
    for (const std::string& line : after) {
        const auto old = gone.extract(subject_of(line));
        if (!old || old.mapped() != line) {
            news.append(old ? "change " : "add ").append(line).append("\n");
        }
    }
    // Backwards, so that a route goes before its neighbour, and that before its interface.
    std::string flushes;
    for (auto line = before.rbegin(); line != before.rend(); ++line) {
        if (gone.contains(subject_of(*line))) {
            flushes.append("flush ").append(at_its_end(*line)).append("\n");
        }
    }
    return flushes + news;
}

}  // namespace babeld
