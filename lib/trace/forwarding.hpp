// A network's forwarding tables and faults at one instant, moved on by a trace's events.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "trace/trace.hpp"

namespace trace {

/// What becomes of a packet.
enum class Fate : std::uint8_t { arrives, dead_hop, no_route, unreachable, loop };

/// As files spell it, such as "dead_hop".
[[nodiscard]] const char* to_string(Fate fate);

struct Loop {
    double time = 0;
    PrefixId prefix = 0;
    /// In forwarding order.
    std::vector<Node> nodes;
};

/// A copyable value. It starts with empty tables, and with everything up.
class Forwarding {
public:
    explicit Forwarding(const Network& network);

    /// A node's failure empties its table, and its routes are ignored until it is restored.
    void apply(const Event& event);

    [[nodiscard]] Hop hop(Node node, PrefixId prefix) const { return hops_[slot(node, prefix)]; }
    [[nodiscard]] bool alive(Node node) const { return alive_[node]; }
    [[nodiscard]] bool link_up(LinkId link) const { return link_up_[link]; }

    /// Costs O(path).
    [[nodiscard]] Fate fate(Node node, PrefixId prefix) const;

    /// The fate of a packet for `prefix` from each node. Costs O(nodes).
    void fates(PrefixId prefix, std::vector<Fate>& result) const;

    /// The loop that `node` is on for `prefix`, or nothing. Costs O(path).
    [[nodiscard]] std::vector<Node> loop_through(Node node, PrefixId prefix) const;

    /// Every loop for `prefix`, each from its lowest node.
    [[nodiscard]] std::vector<std::vector<Node>> loops(PrefixId prefix) const;

    /// The dead nodes and links, as `to_graph` takes them.
    [[nodiscard]] std::vector<Failure> down() const;

private:
    [[nodiscard]] std::size_t slot(Node node, PrefixId prefix) const {
        return prefix * alive_.size() + node;
    }
    /// The node at which a packet stops, or one on the loop that it enters.
    [[nodiscard]] Node follow(Node node, PrefixId prefix) const;
    /// The fate of a packet that gets no further than `node`.
    [[nodiscard]] std::optional<Fate> stop_at(Node node, PrefixId prefix) const;

    std::vector<Hop> hops_;
    std::vector<bool> origin_;
    std::vector<bool> alive_;
    std::vector<bool> link_up_;
};

/// Says whether a loop exists at any instant, for the prefixes that have a single origin.
class LoopCheck {
public:
    explicit LoopCheck(const Network& network);

    /// Feed it every event in order. Returns the loop that this one closes.
    std::optional<Loop> apply(const Event& event);

    [[nodiscard]] const Forwarding& forwarding() const { return forwarding_; }

private:
    Forwarding forwarding_;
    std::vector<bool> single_origin_;
};

}  // namespace trace
