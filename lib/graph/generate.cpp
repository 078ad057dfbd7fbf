#include "graph/generate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <utility>

#include "graph/files.hpp"
#include "graph/random.hpp"

namespace graph {
namespace {

constexpr std::uint32_t size_limit = 5'000'000;

class Draft {
public:
    Draft(const char* model, Node nodes, Node fewest) : nodes_(nodes) {
        if (nodes < fewest || nodes > size_limit) {
            throw InputError(
                fmt::format("{} has {} to {} nodes, not {}", model, fewest, size_limit, nodes));
        }
    }

    /// Ignores self-loops and links that exist.
    void link(Node a, Node b, double weight) {
        if (a != b && pairs_.insert(std::minmax(a, b)).second) {
            links_.push_back({std::min(a, b), std::max(a, b), weight});
        }
    }

    /// As many of `links` as the nodes can have.
    [[nodiscard]] std::size_t feasible(LinkId links) const {
        if (links > size_limit) {
            throw InputError(fmt::format("a generated network has at most {} links", size_limit));
        }
        return std::min<std::uint64_t>(links, std::uint64_t{nodes_} * (nodes_ - 1) / 2);
    }

    [[nodiscard]] std::size_t link_count() const { return links_.size(); }

    Graph finish() {
        std::vector<std::string> names;
        for (Node node = 0; node < nodes_; ++node) {
            names.push_back(std::to_string(node));
        }
        std::ranges::sort(links_, {}, [](const Link& link) { return std::pair(link.a, link.b); });
        return {std::move(names), std::move(links_)};
    }

private:
    Node nodes_;
    std::set<std::pair<Node, Node>> pairs_;
    std::vector<Link> links_;
};

/// Squaring makes good links the more common.
double draw_etx(Random& random) {
    const std::uint32_t draw = random.below(101);
    const std::uint32_t hundredths = 100 + draw * draw / 50;
    return hundredths / 100.0;
}

void fill_evenly(Draft& draft, Node nodes, std::size_t links, Random& random) {
    while (draft.link_count() < links) {
        const Node a = random.below(nodes);
        const Node b = random.below(nodes);
        draft.link(a, b, draw_etx(random));
    }
}

}  // namespace

Graph ring(Node nodes) {
    Draft draft("a ring", nodes, 3);
    for (Node node = 0; node < nodes; ++node) {
        draft.link(node, (node + 1) % nodes, 1);
    }
    return draft.finish();
}

Graph random_connected(Node nodes, LinkId links, std::uint64_t seed) {
    Draft draft("a random network", nodes, 2);
    const std::size_t wanted = draft.feasible(links);
    Random random(seed);
    for (Node node = 1; node < nodes; ++node) {
        const Node parent = random.below(node);
        draft.link(parent, node, draw_etx(random));
    }
    fill_evenly(draft, nodes, wanted, random);
    return draft.finish();
}

Graph mesh(Node nodes, std::uint64_t seed) {
    Draft draft("a mesh", nodes, 8);
    Random random(seed);
    const Node core = nodes - nodes / 4;
    constexpr Node backbone = 5;
    for (Node node = 0; node < backbone; ++node) {
        draft.link(node, (node + 1) % backbone, draw_etx(random));
    }
    // Each ear is a path of new nodes between two old ones, so the core has no cut point.
    for (Node placed = backbone; placed < core;) {
        Node last = random.below(placed);
        const Node end = (last + 1 + random.below(placed - 1)) % placed;
        const Node stop = std::min(core, placed + 1 + random.below(3));
        for (; placed < stop; last = placed++) {
            draft.link(last, placed, draw_etx(random));
        }
        draft.link(last, end, draw_etx(random));
    }
    for (Node leaf = core; leaf < nodes; ++leaf) {
        // Leaves gather on a few of the core's nodes, as they do round a mast.
        const Node mast = 4 * random.below((core + 3) / 4);
        draft.link(mast, leaf, draw_etx(random));
    }
    return draft.finish();
}

Graph barabasi_albert(Node nodes, LinkId links, std::uint64_t seed) {
    Draft draft("a Barabási-Albert network", nodes, 2);
    const std::uint64_t wanted = std::max<std::uint64_t>(draft.feasible(links), nodes - 1);
    Random random(seed);
    // Each node stands here once for each of its links.
    std::vector<Node> ends;
    for (Node node = 1; node < nodes; ++node) {
        const std::uint64_t share = (wanted - draft.link_count()) / (nodes - node);
        const std::size_t goal = draft.link_count() + std::clamp<std::uint64_t>(share, 1, node);
        const std::size_t old_ends = ends.size();
        while (draft.link_count() < goal) {
            const Node old = old_ends == 0 ? 0 : ends[random.below(old_ends)];
            draft.link(old, node, draw_etx(random));
            if (2 * draft.link_count() > ends.size()) {
                ends.insert(ends.end(), {old, node});
            }
        }
    }
    return draft.finish();
}

Graph erdos_renyi(Node nodes, LinkId links, std::uint64_t seed) {
    Draft draft("an Erdős-Rényi network", nodes, 2);
    Random random(seed);
    fill_evenly(draft, nodes, draft.feasible(links), random);
    return draft.finish();
}

Graph waxman(Node nodes, LinkId links, std::uint64_t seed) {
    Draft draft("a Waxman network", nodes, 2);
    const std::size_t wanted = draft.feasible(links);
    Random random(seed);
    std::vector<std::array<double, 2>> places(nodes);
    for (auto& place : places) {
        place = {random.fraction(), random.fraction()};
    }
    const double reach = 0.15 * std::sqrt(2.0);
    while (draft.link_count() < wanted) {
        const Node a = random.below(nodes);
        const Node b = random.below(nodes);
        const double apart = std::hypot(places[a][0] - places[b][0], places[a][1] - places[b][1]);
        if (random.fraction() < std::exp(-apart / reach)) {
            draft.link(a, b, draw_etx(random));
        }
    }
    return draft.finish();
}

Graph caveman(Node nodes, LinkId links, std::uint64_t seed) {
    Draft draft("a Caveman network", nodes, 2);
    const auto cave =
        std::max<Node>(2, static_cast<Node>((2 * draft.feasible(links) + nodes / 2) / nodes + 1));
    Random random(seed);
    for (Node a = 0; a < nodes; ++a) {
        for (Node b = a + 1; b < nodes && b / cave == a / cave; ++b) {
            const Node end = random.below(10) == 0 ? random.below(nodes) : b;
            draft.link(a, end, draw_etx(random));
        }
    }
    return draft.finish();
}

std::string to_edge_list(const Graph& graph) {
    std::string text;
    for (const Link& link : graph.links()) {
        text +=
            fmt::format("{} {} {}\n", graph.names()[link.a], graph.names()[link.b], link.weight);
    }
    return text;
}

}  // namespace graph
