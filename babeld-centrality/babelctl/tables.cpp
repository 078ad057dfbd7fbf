#include "babelctl/tables.hpp"

#include <algorithm>
#include <cstdio>
#include <nlohmann/json.hpp>
#include <span>
#include <vector>

namespace babelctl {
namespace {

using Json = nlohmann::ordered_json;
using Row = std::vector<std::string>;

std::string formatted(const char* format, double value) {
    char text[32];
    std::snprintf(text, sizeof text, format, value);
    return text;
}

std::string plain(const Json& value) {
    if (value.is_null()) {
        return "-";
    }
    if (value.is_boolean()) {
        return value.get<bool>() ? "yes" : "no";
    }
    if (value.is_number_float()) {
        return formatted("%.7g", value.get<double>());
    }
    return value.is_string() ? value.get<std::string>() : value.dump();
}

std::string seconds(const Json& value) {
    return value.is_null() ? plain(value) : formatted("%.2fs", value.get<double>());
}

std::string milliseconds(const Json& value) {
    return value.is_null() ? plain(value) : formatted("%.1fms", 1000 * value.get<double>());
}

std::string metric(const Json& value) {
    return value == 0xFFFF ? "inf" : plain(value);
}

std::string up_or_down(const Json& value) {
    return value.get<bool>() ? "up" : "down";
}

std::string hexadecimal(const Json& value) {
    char text[16];
    std::snprintf(text, sizeof text, "%04x", value.get<unsigned>());
    return text;
}

struct Column {
    const char* title;
    const char* field;
    std::string (*show)(const Json&) = plain;
};

std::string aligned(const std::vector<Row>& rows) {
    std::vector<std::size_t> widths(rows.front().size());
    for (const Row& row : rows) {
        for (std::size_t i = 0; i < row.size(); ++i) {
            widths[i] = std::max(widths[i], row[i].size());
        }
    }
    std::string text;
    for (const Row& row : rows) {
        for (std::size_t i = 0; i + 1 < row.size(); ++i) {
            text.append(row[i]).append(widths[i] + 2 - row[i].size(), ' ');
        }
        text.append(row.back()).push_back('\n');
    }
    return text;
}

std::string table(std::span<const Column> columns, const Json& items) {
    std::vector<Row> rows(1);
    for (const Column& column : columns) {
        rows.front().emplace_back(column.title);
    }
    for (const Json& item : items) {
        Row& row = rows.emplace_back();
        for (const Column& column : columns) {
            row.push_back(column.show(item.at(column.field)));
        }
    }
    return aligned(rows);
}

std::string own_load(const Json& reply) {
    return plain(reply.at("load")) + " (" + plain(reply.at("exact_load")) + " exact, " +
           plain(reply.at("estimated_load")) + " estimated)";
}

std::string status_tables(const Json& reply) {
    constexpr Column timers[] = {
        {"INTERFACE", "name"},
        {"STATE", "up", up_or_down},
        {"POLICY", "hello_policy"},
        {"BASE", "base_interval", seconds},
        {"HELLO", "hello_interval", seconds},
        {"REASON", "reason"},
        {"UPDATE", "update_interval", seconds},
        {"FAST-REPAIR", "fast_repair"},
        {"LOAD", "load"},
    };
    constexpr Column counters[] = {
        {"INTERFACE", "name"},
        {"SENT", "packets_sent"},
        {"HELLOS", "hellos_sent"},
        {"RECEIVED", "packets_received"},
        {"MALFORMED", "malformed_packets"},
        {"BAD-TLVS", "malformed_tlvs"},
        {"PROBES", "probes_sent"},
        {"FALSE-ALARMS", "false_alarms"},
        {"FALSE-DOWNS", "false_downs"},
        {"WAKES", "wakes"},
    };
    Json counts = Json::array();
    for (const Json& interface : reply.at("interfaces")) {
        counts.push_back(interface.at("counters"));
        counts.back()["name"] = interface.at("name");
    }
    const auto summary = aligned({{"Router", plain(reply.at("router_id"))},
                                  {"Seqno", plain(reply.at("seqno"))},
                                  {"Load", own_load(reply)},
                                  {"Weight", plain(reply.at("weight"))},
                                  {"Neighbours", std::to_string(reply.at("neighbours").size())}});
    return summary + '\n' + table(timers, reply.at("interfaces")) + '\n' + table(counters, counts);
}

std::string neighbours_table(const Json& reply) {
    constexpr Column columns[] = {
        {"ADDRESS", "address"},
        {"INTERFACE", "interface"},
        {"STATE", "up", up_or_down},
        {"UPGRADED", "upgraded"},
        {"REACH", "reach", hexadecimal},
        {"HELLO", "hello_interval", seconds},
        {"RXCOST", "rxcost", metric},
        {"TXCOST", "txcost", metric},
        {"COST", "cost", metric},
        {"RTT", "rtt", milliseconds},
        {"DETECTION", "detection_time", milliseconds},
        {"LOAD", "load"},
        {"LAST-DOWN", "last_down"},
    };
    return table(columns, reply.at("neighbours"));
}

std::string routes_table(const Json& reply) {
    constexpr Column columns[] = {
        {"PREFIX", "prefix"}, {"STATE", "state"},         {"METRIC", "metric", metric},
        {"VIA", "next_hop"},  {"INTERFACE", "interface"}, {"ORIGIN", "router_id"},
        {"SEQNO", "seqno"},
    };
    Json routes = reply.at("routes");
    for (Json& route : routes) {
        const auto is = [&](const char* field) { return route.at(field).get<bool>(); };
        route["state"] = is("local")                    ? "local"
                         : route.at("metric") == 0xFFFF ? "unreachable"
                         : is("selected")               ? "selected"
                         : is("feasible")               ? "feasible"
                                                        : "unfeasible";
    }
    return table(columns, routes);
}

std::string load_table(const Json& reply) {
    std::vector<std::pair<double, std::string>> ranking;
    for (const auto& entry : reply.at("loads").items()) {
        ranking.emplace_back(-entry.value().get<double>(), entry.key());
    }
    std::sort(ranking.begin(), ranking.end());
    std::vector<Row> rows{{"ROUTER", "LOAD"}};
    for (const auto& [negated, id] : ranking) {
        rows.push_back({id, plain(-negated) + (reply.at("router_id") == id ? " (this one)" : "")});
    }
    if (reply.at("estimated_load") == 0) {
        return aligned(rows);
    }
    return aligned(rows) + "\nThis router's load is " + own_load(reply) +
           ": stock routers report none.\n";
}

struct Command {
    std::string_view name;
    std::string (*lay_out)(const Json&);
};

constexpr Command commands[] = {{"status", status_tables},
                                {"neighbours", neighbours_table},
                                {"routes", routes_table},
                                {"load", load_table}};

const Command* find_command(std::string_view name) {
    return std::find_if(std::begin(commands), std::end(commands),
                        [&](const Command& command) { return command.name == name; });
}

}  // namespace

bool is_command(std::string_view word) {
    return find_command(word) != std::end(commands);
}

std::string as_tables(std::string_view command, const std::string& reply) {
    return find_command(command)->lay_out(Json::parse(reply));
}

std::string as_indented_json(const std::string& reply) {
    return Json::parse(reply).dump(2) + '\n';
}

}  // namespace babelctl
