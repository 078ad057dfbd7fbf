// GraphML: the nodes and edges of the first graph, those of nested graphs included.
#include <algorithm>
#include <pugixml.hpp>

#include "graph/builder.hpp"
#include "graph/files.hpp"
#include "graph/text.hpp"

namespace graph {
namespace {

using Element = pugi::xml_node;

bool is(Element element, std::string_view local_name) {
    const std::string_view name = element.name();
    return name.substr(name.find(':') + 1) == local_name;
}

std::vector<Element> children(Element parent, std::string_view local_name) {
    std::vector<Element> found;
    for (const Element child : parent.children()) {
        if (is(child, local_name)) {
            found.push_back(child);
        }
    }
    return found;
}

class GraphmlFile {
public:
    GraphmlFile(std::string_view text, const std::string& source) : text_(text), source_(source) {
        const auto parsed = document_.load_buffer(text.data(), text.size(), pugi::parse_default,
                                                  pugi::encoding_utf8);
        if (!parsed) {
            fail(parsed.offset, std::string("not valid XML: ") + parsed.description());
        }
    }

    void read(const ReadOptions& options, Builder& builder) const {
        const Element root = document_.document_element();
        std::vector<Element> graphs = children(root, "graph");
        if (!is(root, "graphml") || graphs.empty()) {
            fail(root.offset_debug(), "this XML holds no GraphML graph; export it as GraphML");
        }
        if (graphs.size() > 1) {
            builder.note("read only the first of " + std::to_string(graphs.size()) + " graphs");
            graphs.resize(1);
        }
        for (std::size_t at = 0; at < graphs.size(); ++at) {
            for (const Element node : children(graphs[at], "node")) {
                builder.declare_node(required(node, "id"));
                std::ranges::copy(children(node, "graph"), std::back_inserter(graphs));
            }
        }
        if (std::string_view(graphs[0].attribute("edgedefault").value()) == "directed") {
            builder.note("read the directed links as undirected");
        }
        const Element key = options.weight ? weight_key(root, *options.weight) : Element();
        for (const Element graph : graphs) {
            for (const Element hyperedge : children(graph, "hyperedge")) {
                fail(hyperedge.offset_debug(), "hyperedges are not supported; write them as edges");
            }
            for (const Element edge : children(graph, "edge")) {
                builder.add_link(required(edge, "source"), required(edge, "target"),
                                 key.empty() ? 1 : weight(edge, key));
            }
        }
    }

private:
    [[nodiscard]] Element weight_key(Element root, const std::string& wanted) const {
        std::vector<Element> keys;
        std::vector<std::string> names;
        for (const Element key : children(root, "key")) {
            const std::string_view domain = key.attribute("for").as_string("all");
            if (domain == "edge" || domain == "all") {
                keys.push_back(key);
                names.emplace_back(
                    key.attribute("attr.name").as_string(key.attribute("id").value()));
            }
        }
        const auto found = find_weight(names, wanted);
        if (!found) {
            throw InputError(source_ + ": the file " + no_such_weight(names, wanted));
        }
        return keys[*found];
    }

    [[nodiscard]] double weight(Element edge, Element key) const {
        std::string_view text;
        for (const Element fallback : children(key, "default")) {
            text = fallback.text().get();
        }
        // networkx declares a name once for each type that its values have.
        const std::string_view name = key.attribute("attr.name").value();
        for (const Element data : children(edge, "data")) {
            const Element own =
                key.parent().find_child_by_attribute("id", data.attribute("key").value());
            if (own == key || (!name.empty() && name == own.attribute("attr.name").value())) {
                text = data.text().get();
            }
        }
        const auto value = parse_weight(text);
        if (!value) {
            fail(edge.offset_debug(), bad_weight(text));
        }
        return *value;
    }

    [[nodiscard]] std::string_view required(Element element, const char* attribute) const {
        const std::string_view value = trim(element.attribute(attribute).value());
        if (value.empty()) {
            fail(element.offset_debug(), quote(element.name()) + " has no " + quote(attribute));
        }
        return value;
    }

    [[noreturn]] void fail(std::ptrdiff_t offset, const std::string& problem) const {
        const auto line = 1 + std::ranges::count(text_.substr(0, offset), '\n');
        throw InputError(source_ + ':' + std::to_string(line) + ": " + problem);
    }

    std::string_view text_;
    const std::string& source_;
    pugi::xml_document document_;
};

}  // namespace

void read_graphml(std::string_view text, const std::string& source, const ReadOptions& options,
                  Builder& builder) {
    GraphmlFile(text, source).read(options, builder);
}

}  // namespace graph
