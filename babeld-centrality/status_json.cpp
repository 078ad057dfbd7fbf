#include "status_json.hpp"

#include <nlohmann/json.hpp>

namespace babeld {
namespace {

using Json = nlohmann::ordered_json;

constexpr int format_version = 1;

/// An interface's name need not be UTF-8.
std::string text_of(const Json& value) {
    return value.dump(-1, ' ', false, Json::error_handler_t::replace);
}

Json seconds(std::optional<babel::Duration> duration) {
    return duration ? Json(std::chrono::duration<double>(*duration).count()) : Json();
}

const std::string& name_of(const babel::RouterStatus& status, babel::InterfaceId id) {
    return status.interface(id).name;
}

Json document(const babel::RouterStatus& status) {
    Json json;
    json["format"] = format_version;
    json["router_id"] = babel::to_string(status.id);
    return json;
}

Json describe(const babel::Counters& counters) {
    Json json;
    json["packets_sent"] = counters.packets_sent;
    json["bytes_sent"] = counters.bytes_sent;
    json["hellos_sent"] = counters.hellos_sent;
    json["packets_received"] = counters.packets_received;
    json["malformed_packets"] = counters.malformed_packets;
    json["malformed_tlvs"] = counters.malformed_tlvs;
    json["probes_sent"] = counters.probes_sent;
    json["false_alarms"] = counters.false_alarms;
    json["false_downs"] = counters.false_downs;
    json["wakes"] = counters.wakes;
    json["unauthenticated_packets"] = counters.unauthenticated_packets;
    json["stale_packets"] = counters.stale_packets;
    return json;
}

Json describe(const babel::InterfaceStatus& interface) {
    Json json;
    json["name"] = interface.name;
    json["up"] = interface.up;
    json["address"] = interface.address ? Json(babel::to_string(*interface.address)) : Json();
    json["hello_policy"] = timers::to_string(interface.policy);
    json["fast_repair"] = interface.fast_repair;
    json["base_interval"] = seconds(interface.base_interval);
    json["hello_interval"] = seconds(interface.hello_interval);
    json["reason"] = timers::to_string(interface.reason);
    json["update_interval"] = seconds(interface.update_interval);
    json["load"] = interface.load;
    json["keys"] = interface.keys;
    json["counters"] = describe(interface.counters);
    return json;
}

Json describe(const babel::RouterStatus& status, const babel::NeighbourStatus& neighbour) {
    Json json;
    json["address"] = babel::to_string(neighbour.address);
    json["interface"] = name_of(status, neighbour.interface);
    json["router_id"] = neighbour.router_id ? Json(babel::to_string(*neighbour.router_id)) : Json();
    json["up"] = neighbour.cost.is_finite();
    json["upgraded"] = neighbour.upgraded;
    json["reach"] = neighbour.reach;
    json["hello_interval"] = seconds(neighbour.hello_interval);
    json["rxcost"] = neighbour.rxcost.value;
    json["txcost"] = neighbour.txcost.value;
    json["cost"] = neighbour.cost.value;
    json["fixed_cost"] = neighbour.fixed_cost.has_value();
    json["rtt"] = seconds(neighbour.delay ? neighbour.delay : neighbour.rtt);
    json["rtt_cost"] = neighbour.delay_cost.value;
    json["detection_time"] = seconds(neighbour.detection_time);
    json["load"] = neighbour.load;
    json["last_down"] = neighbour.last_down == babel::DownReason::none
                            ? Json()
                            : Json(babel::to_string(neighbour.last_down));
    return json;
}

Json describe(const babel::RouterStatus& status, const babel::RouteStatus& route) {
    Json json;
    json["prefix"] = babel::to_string(route.key.destination);
    json["source"] =
        route.key.source.length() == 0 ? Json() : Json(babel::to_string(route.key.source));
    json["router_id"] = babel::to_string(route.router_id);
    json["seqno"] = route.seqno.value;
    json["metric"] = route.metric.value;
    json["local"] = route.local;
    json["advertised"] = route.local ? Json() : Json(route.advertised.value);
    json["interface"] = route.local ? Json() : Json(name_of(status, route.interface));
    json["neighbour"] = route.local ? Json() : Json(babel::to_string(route.neighbour));
    json["next_hop"] = route.local ? Json() : Json(babel::to_string(route.next_hop));
    json["feasible"] = route.feasible;
    json["selected"] = route.selected;
    json["reason"] = babel::to_string(route.standing);
    return json;
}

void add_loads(Json& json, const babel::RouterStatus& status) {
    json["load"] = status.load;
    json["exact_load"] = status.load - status.estimated_load;
    json["estimated_load"] = status.estimated_load;
    json["weight"] = status.weight;
    Json::object_t loads;
    loads.reserve(status.loads.size());
    for (const auto& [id, load] : status.loads) {
        // The keys are distinct, so the ordered map's linear search is skipped.
        loads.emplace_back(babel::to_string(id), load);
    }
    json["loads"] = std::move(loads);
}

void add_neighbours(Json& json, const babel::RouterStatus& status) {
    Json& list = json["neighbours"] = Json::array();
    for (const auto& neighbour : status.neighbours) {
        list.push_back(describe(status, neighbour));
    }
}

}  // namespace

std::string status_json(const babel::RouterStatus& status) {
    Json json = document(status);
    json["seqno"] = status.seqno.value;
    add_loads(json, status);
    Json& list = json["interfaces"] = Json::array();
    for (const auto& interface : status.interfaces) {
        list.push_back(describe(interface));
    }
    add_neighbours(json, status);
    json["counters"] = describe(status.counters);
    return text_of(json);
}

std::string neighbours_json(const babel::RouterStatus& status) {
    Json json = document(status);
    add_neighbours(json, status);
    return text_of(json);
}

std::string load_json(const babel::RouterStatus& status) {
    Json json = document(status);
    add_loads(json, status);
    return text_of(json);
}

std::string routes_json(const babel::RouterStatus& status,
                        std::span<const babel::RouteStatus> routes) {
    // Row by row, since a tree of a large table would take many times the memory of its text.
    std::string text = text_of(document(status));
    text.pop_back();
    text += R"(,"routes":[)";
    for (const auto& route : routes) {
        if (&route != routes.data()) {
            text += ',';
        }
        text += text_of(describe(status, route));
    }
    text += "]}";
    return text;
}

}  // namespace babeld
