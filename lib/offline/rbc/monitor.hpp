// The places at which traffic is watched, and how users name them.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "graph/graph.hpp"
#include "graph/node_index.hpp"
#include "offline/rbc/flow.hpp"

namespace offline::rbc {

struct Monitor {
    /// A link is watched in both directions, an arc in one.
    enum class Kind : std::uint8_t { node, link, arc };

    Kind kind = Kind::node;
    std::uint32_t index = 0;
    /// The chance that it samples a packet that passes, whatever other monitors do.
    double rate = 1;

    [[nodiscard]] bool same_place(const Monitor& other) const {
        return kind == other.kind && index == other.index;
    }
    /// A link's two arcs, or else the monitor itself.
    [[nodiscard]] std::vector<Monitor> parts() const;
};

/// Whether a node sees the packets that it sends and those that are for it. Links see all.
enum class EndPoints : std::uint8_t { counted, left_out };

/// A number for each node and each arc.
struct Places {
    std::vector<double> node;
    std::vector<double> arc;

    Places(const graph::Graph& graph, double value);

    /// For a link, the sum of its arcs'.
    [[nodiscard]] double at(const Monitor& place) const;
};

/// 0 where there is no monitor. A place that is named twice counts once, at its higher rate.
[[nodiscard]] Places sampling_rates(const graph::Graph& graph, std::span<const Monitor> monitors);

/// Whether `place` shares a direction with `other`, is the same node, or is a link of that node.
[[nodiscard]] bool touches(const graph::Graph& graph, const Monitor& place, const Monitor& other);

/// A node's id, "a-b" for a link, or "a>b" for an arc.
[[nodiscard]] std::string name_of(const graph::Graph& graph, const Monitor& monitor);

/// Looks up what users write. The graph must outlive it.
class Names {
public:
    explicit Names(const graph::Graph& graph) : graph_(graph), nodes_(graph.names()) {}

    [[nodiscard]] std::optional<Node> node(std::string_view name) const {
        return nodes_.find(name);
    }

    /// Reads what `name_of` writes; a node's id comes first, whatever it looks like. Throws
    /// graph::InputError, with `place` before the cause.
    [[nodiscard]] Monitor monitor(std::string_view name, const std::string& place) const;

private:
    const graph::Graph& graph_;
    graph::NodeIndex nodes_;
};

}  // namespace offline::rbc
