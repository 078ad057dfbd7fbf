#include "values.hpp"

#include <algorithm>
#include <array>
#include <filesystem>

#include "graph/files.hpp"
#include "graph/text.hpp"
#include "graph/write.hpp"
#include "plot.hpp"

namespace tool {
namespace {

using graph::Graph;
using graph::Node;

/// The positions in `values.values` to print, in order.
std::vector<std::uint32_t> choose_rows(const Graph& graph, const Values& values, std::uint64_t top,
                                       bool ranked) {
    std::vector<std::uint32_t> rows;
    rows.reserve(values.values.size());
    if (values.of == Values::Of::arcs) {
        for (Node node = 0; node < graph.node_count(); ++node) {
            for (const graph::Arc arc : graph.arcs(node)) {
                rows.push_back(arc_id(graph, arc));
            }
        }
    } else {
        for (std::uint32_t at = 0; at < values.values.size(); ++at) {
            rows.push_back(at);
        }
    }
    if (ranked || top > 0) {
        std::ranges::stable_sort(rows, std::greater<>(),
                                 [&](std::uint32_t row) { return values.values[row]; });
    }
    if (top > 0 && top < rows.size()) {
        rows.resize(top);
    }
    return rows;
}

trace::Table heading(const Values& values) {
    trace::Table table{{"node", "value"}};
    if (values.of != Values::Of::nodes) {
        table.columns = {"from", "to", "value"};
    }
    if (!values.errors.empty()) {
        table.columns.emplace_back("standard_error");
    }
    return table;
}

/// Straight to text: a Table of a million rows would take longer than most measures do.
std::string to_csv(const Graph& graph, const Values& values,
                   const std::vector<std::uint32_t>& rows) {
    std::string text = heading(values).csv();
    for (const std::uint32_t row : rows) {
        if (values.of == Values::Of::nodes) {
            trace::append_csv(text, graph.names()[row]);
        } else {
            const auto [from, to] = values.ends(graph, row);
            trace::append_csv(text, graph.names()[from]);
            trace::append_csv(text += ',', graph.names()[to]);
        }
        trace::append_csv(text += ',', values.values[row]);
        if (!values.errors.empty()) {
            trace::append_csv(text += ',', values.errors[row]);
        }
        text += '\n';
    }
    return text;
}

std::string to_rows(const Graph& graph, const Values& values, std::uint64_t top, Format format) {
    const auto rows = choose_rows(graph, values, top, format == Format::table);
    if (format == Format::csv) {
        return to_csv(graph, values, rows);
    }
    trace::Table table = heading(values);
    for (const std::uint32_t row : rows) {
        auto& cells = table.rows.emplace_back();
        if (values.of == Values::Of::nodes) {
            cells = {graph.names()[row], values.values[row]};
        } else {
            const auto [from, to] = values.ends(graph, row);
            cells = {graph.names()[from], graph.names()[to], values.values[row]};
        }
        if (!values.errors.empty()) {
            cells.emplace_back(values.errors[row]);
        }
    }
    return render(table, format);
}

Graph with_costs(const Graph& graph, std::span<const double> costs) {
    if (costs.empty()) {
        return graph;
    }
    std::vector<graph::Link> links = graph.links();
    for (std::size_t id = 0; id < links.size(); ++id) {
        links[id].weight = costs[id];
    }
    return {graph.names(), std::move(links)};
}

/// The whole graph, with the values as attributes.
std::string to_network(const Graph& graph, const Values& values, Format format) {
    std::vector<graph::Attribute> attributes;
    std::array<std::vector<double>, 4> halves;
    const auto attach = [&](const std::string& name, const std::vector<double>& all) {
        if (values.of != Values::Of::arcs) {
            attributes.push_back({name, all});
            return;
        }
        for (std::size_t back = 0; back < 2; ++back) {
            std::vector<double>& half = halves.at(attributes.size());
            for (std::size_t at = back; at < all.size(); at += 2) {
                half.push_back(all[at]);
            }
            attributes.push_back({back == 0 ? name : name + "_back", half});
        }
    };
    attach(values.name, values.values);
    if (!values.errors.empty()) {
        attach("standard_error", values.errors);
    }
    graph::Attached attached;
    (values.of == Values::Of::nodes ? attached.nodes : attached.links) = std::move(attributes);
    return format == Format::graphml ? graph::to_graphml(graph, attached)
                                     : graph::to_netjson(graph, attached);
}

std::string extension_of(const std::filesystem::path& path) {
    return graph::fold_name(path.extension().string());
}

Format format_for(const Arguments& arguments) {
    if (arguments.output.empty() || arguments.format_given) {
        return arguments.format;
    }
    const std::map<std::string, Format> formats{{"csv", Format::csv},
                                                {"json", Format::json},
                                                {"graphml", Format::graphml},
                                                {"xml", Format::graphml},
                                                {"netjson", Format::netjson}};
    const auto found = formats.find(extension_of(arguments.output));
    if (found == formats.end()) {
        throw UsageError(
            "--output: end the name in .csv, .json, .graphml or .netjson, or give --format");
    }
    return found->second;
}

bool is_network(Format format) {
    return format == Format::graphml || format == Format::netjson;
}

void check_target(const std::string& path, const Arguments& arguments) {
    std::error_code error;
    if (std::filesystem::equivalent(path, arguments.input, error)) {
        throw UsageError(path + " is the input, and would be lost; give another name");
    }
    if (std::filesystem::exists(path, error) && !std::filesystem::is_regular_file(path, error)) {
        throw UsageError(path + " is not an ordinary file; give another name");
    }
}

}  // namespace

std::pair<Node, Node> Values::ends(const Graph& graph, std::uint32_t row) const {
    const graph::ArcId arc = of == Of::arcs ? row : 2 * row;
    return {tail(graph, arc), head(graph, arc)};
}

void declare_values(Options& options, Arguments& arguments) {
    declare_format(options, arguments).one_of({"table", "csv", "json", "graphml", "netjson"});
    options.add("--top", arguments.top, "Only the K largest values, ranked")
        .shown_as("K")
        .within(1, 4e9);
    options
        .add("--output", arguments.output,
             "Write to this .csv or .json file, or to a .graphml or .netjson file that has the "
             "network too")
        .shown_as("FILE");
    options.add("--plot", arguments.plot, "Also draw the network and its largest values")
        .shown_as("FILE.svg");
}

void check_values(const Arguments& arguments) {
    if (is_network(format_for(arguments)) && arguments.top > 0 && arguments.plot.empty()) {
        throw UsageError(
            "--top: GraphML and NetJSON hold the whole network; leave it out, or write CSV");
    }
    if (!arguments.plot.empty() && extension_of(arguments.plot) != "svg") {
        throw UsageError("--plot: it draws SVG; end the name in .svg");
    }
    check_target(arguments.output, arguments);
    check_target(arguments.plot, arguments);
}

void report_values(const Graph& graph, std::span<const double> costs, const Values& values,
                   const Arguments& arguments, Output& output) {
    const Format format = format_for(arguments);
    std::string text = is_network(format) ? to_network(with_costs(graph, costs), values, format)
                                          : to_rows(graph, values, arguments.top, format);
    const auto save = [&](const std::string& path, const std::string& content) {
        try {
            graph::write_file(path, content);
            return true;
        } catch (const graph::InputError& error) {
            output.notes.emplace_back(error.what());
            output.check_failed = true;
            return false;
        }
    };
    // The values may have taken hours, so they are printed if they cannot be saved.
    if (arguments.output.empty() || !save(arguments.output, text)) {
        output.data = std::move(text);
    }
    if (!arguments.plot.empty()) {
        save(arguments.plot, plot(graph, values, arguments.top));
    }
}

}  // namespace tool
