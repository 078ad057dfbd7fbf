#include "graph/write.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>

#include "graph/json.hpp"

namespace graph {
namespace {

void append_keys(std::string& text, const char* domain, const std::vector<Attribute>& attributes) {
    for (std::size_t key = 0; key < attributes.size(); ++key) {
        text += fmt::format(
            "  <key id=\"{0}{1}\" for=\"{0}\" attr.name=\"{2}\" attr.type=\"double\"/>\n", domain,
            key, escape_xml(attributes[key].name));
    }
}

/// Ends the element too.
void append_data(std::string& text, const char* domain, const std::vector<Attribute>& attributes,
                 std::size_t at) {
    for (std::size_t key = 0; key < attributes.size(); ++key) {
        text +=
            fmt::format("<data key=\"{}{}\">{}</data>", domain, key, attributes[key].values[at]);
    }
    text += fmt::format("</{}>\n", domain);
}

Json with_properties(Json object, const std::vector<Attribute>& attributes, std::size_t at) {
    if (!attributes.empty()) {
        Json properties = Json::object();
        for (const Attribute& attribute : attributes) {
            properties.add({{attribute.name, attribute.values[at]}});
        }
        object.add({{"properties", properties}});
    }
    return object;
}

}  // namespace

std::string escape_xml(std::string_view text) {
    std::string escaped;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const char c = text[at];
        const std::string_view three = text.substr(at, 3);
        if (std::string_view("&<>\"'\t\n\r").find(c) != std::string_view::npos) {
            escaped += fmt::format("&#{};", static_cast<int>(c));
        } else if (three == "\xef\xbf\xbe" || three == "\xef\xbf\xbf") {
            escaped += "\xef\xbf\xbd";
            at += 2;
        } else if (static_cast<unsigned char>(c) < ' ') {
            escaped += "\xef\xbf\xbd";
        } else {
            escaped += c;
        }
    }
    return escaped;
}

std::string to_graphml(const Graph& graph, const Attached& attached) {
    std::vector<Attribute> of_links = attached.links;
    std::vector<double> weights;
    if (std::ranges::any_of(graph.links(), [](const Link& link) { return link.weight != 1; })) {
        std::ranges::transform(graph.links(), std::back_inserter(weights), &Link::weight);
        of_links.push_back({"weight", weights});
    }
    std::string text =
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
        "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n";
    append_keys(text, "node", attached.nodes);
    append_keys(text, "edge", of_links);
    text += fmt::format("  <graph edgedefault=\"{}directed\">\n", graph.directed() ? "" : "un");
    for (Node node = 0; node < graph.node_count(); ++node) {
        text += fmt::format("    <node id=\"{}\">", escape_xml(graph.names()[node]));
        append_data(text, "node", attached.nodes, node);
    }
    for (LinkId id = 0; id < graph.link_count(); ++id) {
        const Link& link = graph.links()[id];
        text += fmt::format(R"(    <edge source="{}" target="{}">)",
                            escape_xml(graph.names()[link.a]), escape_xml(graph.names()[link.b]));
        append_data(text, "edge", of_links, id);
    }
    return text += "  </graph>\n</graphml>\n";
}

std::string to_netjson(const Graph& graph, const Attached& attached) {
    Json nodes = Json::array();
    for (Node node = 0; node < graph.node_count(); ++node) {
        nodes.push(
            with_properties(Json::object({{"id", graph.names()[node]}}), attached.nodes, node));
    }
    Json links = Json::array();
    for (LinkId id = 0; id < graph.link_count(); ++id) {
        const Link& link = graph.links()[id];
        links.push(with_properties(Json::object({{"source", graph.names()[link.a]},
                                                 {"target", graph.names()[link.b]},
                                                 {"cost", link.weight}}),
                                   attached.links, id));
    }
    return Json::object({{"type", "NetworkGraph"},
                         {"protocol", "static"},
                         {"version", Json()},
                         {"metric", Json()},
                         {"directed", graph.directed()},
                         {"nodes", nodes},
                         {"links", links}})
        .line();
}

}  // namespace graph
