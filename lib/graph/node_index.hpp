// Finds nodes by the ids that users write.
#pragma once

#include <optional>
#include <string_view>
#include <unordered_map>

#include "graph/graph.hpp"

namespace graph {

class NodeIndex {
public:
    /// `names` must outlive it.
    explicit NodeIndex(const std::vector<std::string>& names) {
        for (Node node = 0; node < names.size(); ++node) {
            nodes_.emplace(names[node], node);
        }
    }

    [[nodiscard]] bool contains(std::string_view name) const { return nodes_.contains(name); }
    /// Also takes the apostrophe that our CSV puts before a name that looks like a formula.
    [[nodiscard]] std::optional<Node> find(std::string_view name) const {
        auto found = nodes_.find(name);
        if (found == nodes_.end() && name.starts_with('\'')) {
            found = nodes_.find(name.substr(1));
        }
        return found == nodes_.end() ? std::nullopt : std::optional(found->second);
    }

private:
    std::unordered_map<std::string_view, Node> nodes_;
};

}  // namespace graph
