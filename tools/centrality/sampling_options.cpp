#include "sampling_options.hpp"

#include "graph/node_column.hpp"
#include "graph/text.hpp"

namespace tool {
namespace {

namespace rbc = offline::rbc;
using rbc::Monitor;

constexpr const char* a_rate = "a rate from 0 to 1, such as 0.01, 1% or 1/100";

/// Every way to name a place, as `name_of` spells it.
std::vector<std::string> spellings(const graph::Graph& graph) {
    std::vector<std::string> all = graph.names();
    for (graph::ArcId arc = 0; arc < 2 * graph.link_count(); ++arc) {
        for (const char joint : {'-', '>'}) {
            all.push_back(graph.names()[graph::tail(graph, arc)] + joint +
                          graph.names()[graph::head(graph, arc)]);
        }
    }
    return all;
}

}  // namespace

std::optional<double> parse_fraction(std::string_view text) {
    text = graph::trim(text);
    const bool percent = text.ends_with('%');
    const std::size_t end = percent ? text.size() - 1 : text.find('/');
    const auto part = graph::parse_decimal(text.substr(0, end));
    const auto whole = percent                         ? 100.0
                       : end == std::string_view::npos ? 1.0
                                                       : graph::parse_decimal(text.substr(end + 1));
    if (!part || !whole || *part < 0 || *part > *whole || *whole == 0) {
        return std::nullopt;
    }
    return *part / *whole;
}

Monitor Sampling::at(Monitor::Kind kind, std::uint32_t index) const {
    auto found = rates_.find({kind, index});
    if (found == rates_.end() && kind == Monitor::Kind::arc) {
        found = rates_.find({Monitor::Kind::link, index / 2});
    }
    return {kind, index, found == rates_.end() ? usual_rate_ : found->second};
}

std::vector<Monitor> Sampling::parse(const std::vector<std::string>& lists,
                                     const std::string& place) const {
    std::vector<Monitor> monitors;
    for (std::string_view rest : lists) {
        // An id that holds commas can be given alone.
        for (std::size_t end = 0; end != std::string_view::npos; rest.remove_prefix(end + 1)) {
            end = names_.node(rest) ? std::string_view::npos : rest.find(',');
            const Monitor named = names_.monitor(graph::trim(rest.substr(0, end)), place);
            monitors.push_back(at(named.kind, named.index));
        }
    }
    return monitors;
}

void SamplingOptions::declare(Options& options) {
    options.add("--no-endpoints", no_endpoints_,
                "A node sees only what it forwards, not what it sends or receives");
    options
        .add("--rate", rates_,
             "The part of the packets that every monitor samples, or the one at PLACE: 0.01, 1% "
             "or 1/100. Default: all")
        .shown_as("[PLACE=]RATE");
    options.add("--rates", file_, "CSV of monitor,rate").shown_as("FILE");
}

Sampling SamplingOptions::open(const graph::Graph& graph, Output& output) const {
    Sampling sampling(graph);
    const auto set_rate = [&](std::string_view name, const std::string& place, double rate) {
        const Monitor monitor = sampling.names_.monitor(name, place);
        sampling.rates_[{monitor.kind, monitor.index}] = rate;
    };
    if (!file_.empty()) {
        const graph::NodeColumn column{
            {"rate", "samplingrate", "sampling", "value"}, a_rate, [](std::string_view cell) {
                return parse_fraction(cell).has_value();
            }};
        const std::vector<std::string> names = spellings(graph);
        const auto cells = graph::read_node_column(file_, names, column, output.notes);
        for (std::size_t at = 0; at < names.size(); ++at) {
            if (const auto rate = parse_fraction(cells[at].value_or(""))) {
                set_rate(names[at], file_, *rate);
            }
        }
    }
    for (const std::string& given : rates_) {
        const std::size_t equals = given.rfind('=');
        const auto rate = parse_fraction(given.substr(equals + 1));
        if (!rate) {
            throw UsageError("--rate: " + graph::quote(given) + " is not " + a_rate);
        }
        if (equals == std::string::npos) {
            sampling.usual_rate_ = *rate;
        } else {
            set_rate(given.substr(0, equals), "--rate", *rate);
        }
    }
    return sampling;
}

}  // namespace tool
