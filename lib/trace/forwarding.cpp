#include "trace/forwarding.hpp"

#include <algorithm>
#include <array>

namespace trace {

const char* to_string(Fate fate) {
    constexpr std::array names{"arrives", "dead_hop", "no_route", "unreachable", "loop"};
    return names[static_cast<std::size_t>(fate)];
}

Forwarding::Forwarding(const Network& network)
    : hops_(network.nodes.size() * network.prefixes.size()),
      origin_(hops_.size()),
      alive_(network.nodes.size(), true),
      link_up_(network.links.size(), true) {
    for (PrefixId prefix = 0; prefix < network.prefixes.size(); ++prefix) {
        for (const Node origin : network.prefixes[prefix].origins) {
            origin_[slot(origin, prefix)] = true;
        }
    }
}

void Forwarding::apply(const Event& event) {
    const bool up = event.kind == Event::Kind::restore;
    if (event.kind == Event::Kind::route && alive_[event.node]) {
        hops_[slot(event.node, event.prefix)] =
            event.hop.forwards() ? event.hop : Hop{event.hop.via};
    } else if (event.kind == Event::Kind::route || event.kind == Event::Kind::end) {
        return;
    } else if (event.target.kind == Failure::Kind::link) {
        link_up_[event.target.index] = up;
    } else {
        alive_[event.target.index] = up;
        for (std::size_t at = event.target.index; !up && at < hops_.size(); at += alive_.size()) {
            hops_[at] = {};
        }
    }
}

std::optional<Fate> Forwarding::stop_at(Node node, PrefixId prefix) const {
    const Hop next = hop(node, prefix);
    if (origin_[slot(node, prefix)] && alive_[node]) {
        return Fate::arrives;
    }
    if (!next.forwards()) {
        return next.via == Hop::none ? Fate::no_route : Fate::unreachable;
    }
    if (!alive_[next.via] || !link_up_[next.link]) {
        return Fate::dead_hop;
    }
    return std::nullopt;
}

Node Forwarding::follow(Node node, PrefixId prefix) const {
    // Brent's cycle detection: the mark moves on after 1, 2, 4, ... steps.
    Node mark = node;
    for (std::size_t steps = 1; !stop_at(node, prefix); ++steps) {
        node = hop(node, prefix).via;
        if (node == mark) {
            break;
        }
        if ((steps & (steps - 1)) == 0) {
            mark = node;
        }
    }
    return node;
}

Fate Forwarding::fate(Node node, PrefixId prefix) const {
    return stop_at(follow(node, prefix), prefix).value_or(Fate::loop);
}

void Forwarding::fates(PrefixId prefix, std::vector<Fate>& result) const {
    // A walk marks its nodes as looping, which is then the answer if it meets itself.
    result.resize(alive_.size());
    std::vector<bool> seen(alive_.size());
    std::vector<Node> walk;
    for (Node start = 0; start < alive_.size(); ++start) {
        Node node = start;
        for (walk.clear(); !seen[node];) {
            seen[node] = true;
            const std::optional<Fate> stop = stop_at(node, prefix);
            result[node] = stop.value_or(Fate::loop);
            if (!stop) {
                walk.push_back(node);
                node = hop(node, prefix).via;
            }
        }
        for (const Node passed : walk) {
            result[passed] = result[node];
        }
    }
}

std::vector<Node> Forwarding::loop_through(Node node, PrefixId prefix) const {
    const Node entry = follow(node, prefix);
    if (stop_at(entry, prefix)) {
        return {};
    }
    std::vector<Node> loop{entry};
    while (hop(loop.back(), prefix).via != entry) {
        loop.push_back(hop(loop.back(), prefix).via);
    }
    const auto own = std::ranges::find(loop, node);
    if (own == loop.end()) {
        return {};
    }
    std::rotate(loop.begin(), own, loop.end());
    return loop;
}

std::vector<std::vector<Node>> Forwarding::loops(PrefixId prefix) const {
    std::vector<Fate> all;
    fates(prefix, all);
    std::vector<std::vector<Node>> result;
    for (Node node = 0; node < all.size(); ++node) {
        if (all[node] == Fate::loop) {
            std::vector<Node> loop = loop_through(node, prefix);
            if (!loop.empty() && std::ranges::min(loop) == node) {
                result.push_back(std::move(loop));
            }
        }
    }
    return result;
}

std::vector<Failure> Forwarding::down() const {
    std::vector<Failure> result;
    for (const Failure::Kind kind : {Failure::Kind::node, Failure::Kind::link}) {
        const std::vector<bool>& up = kind == Failure::Kind::node ? alive_ : link_up_;
        for (std::uint32_t index = 0; index < up.size(); ++index) {
            if (!up[index]) {
                result.push_back({kind, index});
            }
        }
    }
    return result;
}

LoopCheck::LoopCheck(const Network& network) : forwarding_(network) {
    for (const Prefix& prefix : network.prefixes) {
        single_origin_.push_back(prefix.origins.size() == 1);
    }
}

std::optional<Loop> LoopCheck::apply(const Event& event) {
    forwarding_.apply(event);
    if (event.kind == Event::Kind::route && single_origin_[event.prefix]) {
        if (auto nodes = forwarding_.loop_through(event.node, event.prefix); !nodes.empty()) {
            return Loop{event.time, event.prefix, std::move(nodes)};
        }
    }
    // A link that comes back can close a loop too. A node cannot, as its table is empty.
    if (event.kind == Event::Kind::restore && event.target.kind == Failure::Kind::link) {
        for (PrefixId prefix = 0; prefix < single_origin_.size(); ++prefix) {
            if (auto loops = forwarding_.loops(prefix); single_origin_[prefix] && !loops.empty()) {
                return Loop{event.time, prefix, std::move(loops[0])};
            }
        }
    }
    return std::nullopt;
}

}  // namespace trace
