#include "control/history_json.hpp"

#include "control/document.hpp"

namespace babeld {
namespace {

void add_way(JsonWriter& json, const std::optional<babel::Reroute::Way>& way) {
    if (!way) {
        json.null();
        return;
    }
    json.open('{');
    json.key("next_hop").text(babel::to_string(way->next_hop));
    text_if_any(json.key("interface"), way->interface);
    json.key("metric").integer(way->metric.value);
    json.key("router_id").text(babel::to_string(way->origin));
    json.close('}');
}

void add_change(JsonWriter& json, const babel::Reroute& reroute) {
    json.key("kind").text("route");
    add_key(json, reroute.key);
    add_way(json.key("old"), reroute.before);
    add_way(json.key("new"), reroute.after);
    json.key("cause").text(babel::to_string(reroute.cause));
}

void add_change(JsonWriter& json, const History::LinkChange& change) {
    json.key("kind").text("link");
    json.key("address").text(babel::to_string(change.link.neighbour));
    json.key("interface").text(change.link.interface);
    json.key("state").text(change.state);
    down_reason(json.key("cause"), change.reason);
}

}  // namespace

std::string history_json(babel::RouterId id, const History& history,
                         const std::optional<babel::Prefix>& wanted, babel::Time now) {
    std::string text;
    JsonWriter json(text);
    open_document(json, id);
    json.key("dropped").integer(history.dropped());
    json.key("history").open('[');
    for (const History::Entry* entry : history.entries()) {
        const auto* reroute = std::get_if<babel::Reroute>(&entry->change);
        if (!wanted || (reroute != nullptr && reroute->key.destination.contains(*wanted))) {
            json.open('{');
            moment(json.key("time"), entry->time, now);
            std::visit([&](const auto& change) { add_change(json, change); }, entry->change);
            json.close('}');
        }
    }
    json.close(']');
    json.close('}');
    return text;
}

}  // namespace babeld
