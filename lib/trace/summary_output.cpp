// A summary as JSON, as CSV and as a table.
#include <fmt/core.h>

#include "graph/files.hpp"
#include "trace/encoding.hpp"
#include "trace/summary.hpp"
#include "trace/table.hpp"

namespace trace {
namespace {

std::vector<std::pair<const char*, double>> named(const Measures& measures) {
    return {{"broken_pairs", measures.broken_pairs},
            {"loss", measures.loss},
            {"outage", measures.outage()},
            {"detection", measures.detection()},
            {"repair", measures.repair()},
            {"restore_loss", measures.restore_loss},
            {"rejoin_loss", measures.rejoin_loss},
            {"never_healed", measures.never_healed},
            {"route_changes", measures.route_changes}};
}

Json with_measures(Json object, const Measures& measures) {
    for (const auto& [name, value] : named(measures)) {
        object.add({{name, value}});
    }
    return object.add({{"causes", encode(measures.causes)}});
}

Json encode_rates(const std::optional<Rates>& rates) {
    if (!rates) {
        return {};
    }
    return Json::object(
        {{"hellos", rates->hellos}, {"packets", rates->packets}, {"bytes", rates->bytes}});
}

Json encode_saving(const Saving& saving) {
    return Json::object({{"variant", saving.variant},
                         {"baseline", saving.baseline},
                         {"failures", saving.failures},
                         {"saved", saving.saved},
                         {"low", saving.low},
                         {"high", saving.high}});
}

Json encode_variant(const VariantSummary& variant) {
    const Json head = Json::object(
        {{"name", variant.name}, {"failures", variant.counted}, {"void", variant.voided}});
    return with_measures(head, variant.sum)
        .add({{"median_loss", variant.median_loss},
              {"median_outage", variant.median_outage},
              {"traffic", encode_rates(variant.traffic)},
              {"traffic_ratio", encode_rates(variant.traffic_ratio)},
              {"repair_traffic", encode_rates(variant.repair_traffic)},
              {"saved", variant.saving ? encode_saving(*variant.saving) : Json()}});
}

Json encode_row(const FailureRow& row) {
    return with_measures(encode(row.failure)
                             .add({{"variant", row.variant},
                                   {"name", row.name},
                                   {"load", row.load},
                                   {"void", row.void_reason},
                                   {"warnings", row.warnings},
                                   {"phases", row.phases}}),
                         row.measures);
}

std::string describe(const std::optional<Saving>& saving) {
    if (!saving) {
        return "-";
    }
    const std::string saved = fmt::format("{:.1f}%", 100 * saving->saved);
    return saving->low && saving->high ? fmt::format("{} ({:.1f} to {:.1f})", saved,
                                                     100 * *saving->low, 100 * *saving->high)
                                       : saved;
}

/// Outage with its parts, and loss with its saving.
Table loss_table(const Summary& summary) {
    Table table{{"variant", "failures", "void", "loss", "outage", "detection", "repair",
                 "median outage", "restore loss", "saved (95% interval)"}};
    for (const VariantSummary& variant : summary.variants) {
        const auto seconds = [&](double value) {
            return variant.counted > 0 ? fmt::format("{:.3f} s", value) : "-";
        };
        const Measures& sum = variant.sum;
        table.rows.push_back({variant.name, variant.counted, variant.voided, sum.loss,
                              seconds(sum.outage()), seconds(sum.detection()),
                              seconds(sum.repair()), seconds(variant.median_outage),
                              sum.restore_loss, describe(variant.saving)});
    }
    return table;
}

Table traffic_table(const Summary& summary) {
    Table table{{"variant", "hellos/s", "packets/s", "bytes/s"}};
    for (const VariantSummary& variant : summary.variants) {
        if (!variant.traffic) {
            continue;
        }
        auto& row = table.rows.emplace_back(1, variant.name);
        for (const auto field : {&Rates::hellos, &Rates::packets, &Rates::bytes}) {
            const auto& ratio = variant.traffic_ratio;
            row.emplace_back(fmt::format("{:.0f}", *variant.traffic.*field) +
                             (ratio ? fmt::format(" ({:.3f}x)", *ratio.*field) : ""));
        }
    }
    return table;
}

}  // namespace

std::string to_json(const Summary& summary) {
    return document("babel-summary")
        .add({{"network", summary.run.network.name},
              {"backend", summary.run.backend},
              {"baseline", summary.run.variants[0]},
              {"planned", summary.run.failures.size()},
              {"variants", Json::array(summary.variants, encode_variant)},
              {"savings", Json::array(summary.savings, encode_saving)},
              {"failures", Json::array(summary.rows, encode_row)}})
        .line();
}

std::string to_csv(const Summary& summary) {
    Table table{{"variant", "id", "name", "load", "void", "phases"}};
    for (const auto& measure : named({})) {
        table.columns.emplace_back(measure.first);
    }
    table.columns.insert(table.columns.end(), {"dead_hop", "no_route", "unreachable", "loop"});
    for (const FailureRow& row : summary.rows) {
        std::vector<Table::Cell> cells{
            row.variant, row.failure.id(), row.name, row.load, row.void_reason.value_or(""),
            row.phases};
        for (const auto& measure : named(row.measures)) {
            cells.emplace_back(measure.second);
        }
        const Causes& causes = row.measures.causes;
        cells.insert(cells.end(),
                     {causes.dead_hop, causes.no_route, causes.unreachable, causes.loop});
        table.rows.push_back(std::move(cells));
    }
    return table.csv();
}

std::string to_table(const Summary& summary) {
    std::string text = loss_table(summary).text();
    if (const Table traffic = traffic_table(summary); !traffic.rows.empty()) {
        text += '\n' + traffic.text();
    }
    for (const FailureRow& row : summary.rows) {
        if (row.measures.never_healed > 0) {
            text += fmt::format("{}, {}: {} pairs never healed\n", row.variant, row.failure.id(),
                                row.measures.never_healed);
        }
    }
    return text;
}

void write_summary(const std::filesystem::path& run_folder, const Summary& summary) {
    graph::write_file(run_folder / "summary.json", to_json(summary));
    graph::write_file(run_folder / "results.csv", to_csv(summary));
}

}  // namespace trace
