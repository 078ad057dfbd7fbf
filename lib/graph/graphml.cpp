// GraphML: the nodes and edges of the first graph, those of nested graphs included.
#include <algorithm>
#include <pugixml.hpp>
#include <set>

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

constexpr int depth_limit = 256;

/// Stops at the first element that lies too deep.
struct DepthCheck : pugi::xml_tree_walker {
    bool for_each(Element& element) override {
        last = element;
        return depth() < depth_limit;
    }

    Element last;
};

/// The attributes that nodes or edges may have.
struct Keys {
    Keys(Element root, std::string_view domain) {
        for (const Element key : children(root, "key")) {
            const std::string_view given = key.attribute("for").as_string("all");
            if (given == domain || given == "all") {
                elements.push_back(key);
                names.emplace_back(
                    key.attribute("attr.name").as_string(key.attribute("id").value()));
            }
        }
    }

    std::vector<Element> elements;
    std::vector<std::string> names;
};

/// One of them, ready to be looked up.
class Key {
public:
    Key(const Keys& keys, std::size_t chosen) {
        // networkx declares a name once for each type that its values have.
        for (std::size_t at = 0; at < keys.names.size(); ++at) {
            if (keys.names[at] == keys.names[chosen]) {
                ids_.insert(keys.elements[at].attribute("id").value());
            }
        }
        for (const Element fallback : children(keys.elements[chosen], "default")) {
            default_ = fallback.text().get();
        }
    }

    [[nodiscard]] std::string_view value(Element owner) const {
        std::string_view text = default_;
        for (const Element data : owner.children()) {
            if (is(data, "data") && ids_.contains(data.attribute("key").value())) {
                text = data.text().get();
            }
        }
        return text;
    }

private:
    std::set<std::string_view> ids_;
    std::string_view default_;
};

class GraphmlFile {
public:
    GraphmlFile(std::string_view text, const std::string& source) : text_(text), source_(source) {
        const auto parsed =
            document_.load_buffer(text.data(), text.size(),
                                  pugi::parse_default | pugi::parse_doctype, pugi::encoding_utf8);
        if (!parsed) {
            fail(parsed.offset, std::string("not valid XML: ") + parsed.description());
        }
        for (const Element part : document_.children()) {
            if (part.type() == pugi::node_doctype &&
                std::string_view(part.value()).find("<!ENTITY") != text.npos) {
                fail(part.offset_debug(),
                     "entities are not expanded; remove the DOCTYPE, and write their text out");
            }
        }
        if (DepthCheck check; !document_.traverse(check)) {
            fail(check.last.offset_debug(), "XML nested deeper than 256 levels");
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
        const std::optional<Key> label =
            options.label ? label_key(root, *options.label, builder) : std::nullopt;
        for (std::size_t at = 0; at < graphs.size(); ++at) {
            for (const Element node : children(graphs[at], "node")) {
                builder.declare_node(required(node, "id"));
                if (label) {
                    builder.label(required(node, "id"), label->value(node));
                }
                std::ranges::copy(children(node, "graph"), std::back_inserter(graphs));
            }
        }
        const std::optional<Key> key =
            options.weight ? std::optional(weight_key(root, *options.weight)) : std::nullopt;
        for (const Element graph : graphs) {
            for (const Element hyperedge : children(graph, "hyperedge")) {
                fail(hyperedge.offset_debug(), "hyperedges are not supported; write them as edges");
            }
            // A file that does not say is read as the user says.
            const std::string_view usual =
                graph.attribute("edgedefault")
                    .as_string(options.directed ? "directed" : "undirected");
            for (const Element edge : children(graph, "edge")) {
                builder.declare_direction(edge.attribute("directed").as_bool(usual == "directed")
                                              ? Direction::directed
                                              : Direction::undirected);
                const std::string_view a = required(edge, "source");
                builder.add_link(a, required(edge, "target"), key ? weight(edge, *key) : 1);
            }
        }
    }

private:
    static std::optional<Key> label_key(Element root, const std::string& wanted, Builder& builder) {
        const Keys keys(root, "node");
        const auto found = builder.find_label(keys.names, wanted);
        return found ? std::optional(Key(keys, *found)) : std::nullopt;
    }

    [[nodiscard]] Key weight_key(Element root, const std::string& wanted) const {
        const Keys keys(root, "edge");
        const auto found = find_weight(keys.names, wanted);
        if (!found) {
            throw InputError(source_ + ": the file " + no_such_weight(keys.names, wanted));
        }
        return {keys, *found};
    }

    [[nodiscard]] double weight(Element edge, const Key& key) const {
        const std::string_view text = key.value(edge);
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
