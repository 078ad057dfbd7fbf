// NetJSON's NetworkGraph, and other JSON with `nodes` and `links` that have `source` and `target`.
#include "graph/builder.hpp"
#include "graph/json.hpp"
#include "graph/text.hpp"

namespace graph {
namespace {

std::optional<JsonView> first_of(const JsonView& object,
                                 std::initializer_list<std::string_view> keys) {
    for (const std::string_view key : keys) {
        if (auto member = object.find(key)) {
            return member;
        }
    }
    return std::nullopt;
}

double weight(const JsonView& link, const std::string& wanted) {
    auto members = link.members();
    if (const auto properties = link.find("properties")) {
        const auto further = properties->members();
        members.insert(members.end(), further.begin(), further.end());
    }
    std::vector<std::string> names;
    names.reserve(members.size());
    for (const auto& member : members) {
        names.push_back(member.first);
    }
    const auto found = find_weight(names, wanted.empty() && link.find("cost") ? "cost" : wanted);
    if (!found) {
        link.fail(no_such_weight(names, wanted));
    }
    const std::string text = members[*found].second.text();
    const auto value = parse_weight(text);
    if (!value) {
        link.fail("is wrong: " + bad_weight(text));
    }
    return *value;
}

std::string id(const JsonView& value) {
    std::string name(trim(value.text()));
    if (name.empty()) {
        value.fail("is empty; a node needs an id");
    }
    return name;
}

}  // namespace

void read_netjson(std::string_view text, const std::string& source, const ReadOptions& options,
                  Builder& builder) {
    JsonView root = JsonView::parse(text, source);
    if (const auto collection = root.items_of("collection"); !collection.empty()) {
        root = collection[0];
        builder.note("read the first of the collection's " + std::to_string(collection.size()));
    }
    const auto links = first_of(root, {"links", "edges"});
    if (!links) {
        root.fail("has no \"links\"; export the network as a NetJSON NetworkGraph");
    }
    // A link may name a router by any of its addresses.
    std::unordered_map<std::string, std::string> owners;
    for (const JsonView& node : root.items_of("nodes")) {
        const auto key = first_of(node, {"id", "node_id"});
        const std::string name = id(key ? *key : node["id"]);
        builder.declare_node(name);
        owners[name] = name;
        for (const JsonView& address : node.items_of("local_addresses")) {
            owners.try_emplace(address.text(), name);
        }
    }
    std::size_t aliases = 0;
    const auto router = [&](const JsonView& end) {
        const std::string name = id(end);
        const auto owner = owners.find(name);
        const bool is_alias = owner != owners.end() && owner->second != name;
        aliases += is_alias ? 1 : 0;
        return is_alias ? owner->second : name;
    };
    for (const JsonView& link : links->items()) {
        builder.add_link(router(link["source"]), router(link["target"]),
                         options.weight ? weight(link, *options.weight) : 1);
    }
    if (aliases > 0) {
        builder.note("link ends moved from a local address to its node: " +
                     std::to_string(aliases));
    }
}

}  // namespace graph
