// What the JSON documents of the local socket have in common.
#pragma once

#include <chrono>
#include <optional>
#include <string_view>

#include "babel/output.hpp"
#include "control/json_writer.hpp"

namespace babeld {

inline void open_document(JsonWriter& json, babel::RouterId id) {
    constexpr int format_version = 1;
    json.open('{');
    json.key("format").integer(format_version);
    json.key("router_id").text(babel::to_string(id));
}

inline void seconds(JsonWriter& json, std::optional<babel::Duration> duration) {
    duration ? json.real(std::chrono::duration<double>(*duration).count()) : json.null();
}

/// In Unix time, by today's clock: a router often learns the date long after its start.
inline void moment(JsonWriter& json, babel::Time time, babel::Time now) {
    const auto then = std::chrono::system_clock::now().time_since_epoch() - (now - time);
    seconds(json, std::chrono::round<std::chrono::milliseconds>(then));
}

/// Null if it is empty.
inline void text_if_any(JsonWriter& json, std::string_view text) {
    text.empty() ? json.null() : json.text(text);
}

inline void add_key(JsonWriter& json, const babel::RouteKey& key) {
    json.key("prefix").text(babel::to_string(key.destination));
    text_if_any(json.key("source"), key.is_source_specific() ? babel::to_string(key.source) : "");
}

inline void down_reason(JsonWriter& json, babel::DownReason reason) {
    text_if_any(json, reason == babel::DownReason::none ? "" : babel::to_string(reason));
}

}  // namespace babeld
