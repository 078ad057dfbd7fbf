#include "graph/generate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "graph/files.hpp"
#include "primitives/random.hpp"

namespace graph {
namespace {

using primitives::Random;

/// The edge list of the largest network can still be read.
constexpr std::uint32_t size_limit = 40'000'000;

/// Pairs of distinct nodes, by open addressing.
class PairSet {
public:
    /// Whether the pair is new. `low` is less than `high`.
    bool insert(Node low, Node high) {
        if (2 * size_ >= slots_.size()) {
            for (const std::uint64_t pair :
                 std::exchange(slots_, std::vector<std::uint64_t>(2 * slots_.size()))) {
                if (pair != 0) {
                    slot(pair) = pair;
                }
            }
        }
        const std::uint64_t pair = std::uint64_t{low} << 32U | high;
        const bool fresh = std::exchange(slot(pair), pair) == 0;
        size_ += fresh ? 1 : 0;
        return fresh;
    }

private:
    std::uint64_t& slot(std::uint64_t pair) {
        const std::size_t mask = slots_.size() - 1;
        std::size_t at = Random(pair).next() & mask;
        while (slots_[at] != 0 && slots_[at] != pair) {
            at = (at + 1) & mask;
        }
        return slots_[at];
    }

    std::vector<std::uint64_t> slots_ = std::vector<std::uint64_t>(64);
    std::size_t size_ = 0;
};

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
        if (a != b && pairs_.insert(std::min(a, b), std::max(a, b))) {
            links_.push_back({std::min(a, b), std::max(a, b), weight});
        }
    }

    /// As many of `links` as the nodes can have.
    [[nodiscard]] std::size_t feasible(std::uint64_t links) const {
        if (links > size_limit) {
            throw InputError(fmt::format("a generated network has at most {} links", size_limit));
        }
        return std::min<std::uint64_t>(links, std::uint64_t{nodes_} * (nodes_ - 1) / 2);
    }

    [[nodiscard]] std::size_t link_count() const { return links_.size(); }

    Graph finish() {
        pairs_ = {};
        std::vector<std::string> names;
        for (Node node = 0; node < nodes_; ++node) {
            names.push_back(std::to_string(node));
        }
        std::ranges::sort(links_, {},
                          [](const Link& link) { return std::uint64_t{link.a} << 32U | link.b; });
        return {std::move(names), std::move(links_)};
    }

private:
    Node nodes_;
    PairSet pairs_;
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

using Place = std::array<double, 2>;

std::vector<Place> scatter(Node nodes, Random& random) {
    std::vector<Place> places(nodes);
    for (Place& place : places) {
        place = {random.fraction(), random.fraction()};
    }
    return places;
}

/// The distance within which `share` of the pairs of points in a unit square lie.
double radius_for(double share) {
    const auto within = [](double r) {
        if (r <= 1) {
            return r * r * (std::numbers::pi - 8 * r / 3 + r * r / 2);
        }
        const double square = r * r;
        return 1.0 / 3 + (std::numbers::pi - 2 - square / 2 - 4 * std::acos(1 / r)) * square +
               (8 * square + 4) / 3 * std::sqrt(square - 1);
    };
    double low = 0;
    double high = std::numbers::sqrt2;
    for (int step = 0; step < 40 && share < 1; ++step) {
        const double middle = (low + high) / 2;
        (within(middle) < share ? low : high) = middle;
    }
    return high;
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
    const std::vector<Place> places = scatter(nodes, random);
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

Graph geometric(Node nodes, LinkId links, std::uint64_t seed) {
    Draft draft("a geometric network", nodes, 2);
    const double pairs = nodes * (nodes - 1.0) / 2;
    const double radius = radius_for(static_cast<double>(draft.feasible(links)) / pairs);
    Random random(seed);
    const std::vector<Place> places = scatter(nodes, random);
    // In order of strips as high as the radius, and then from left to right, a node's neighbours
    // are in one short run of its own strip and one of the next.
    using Key = std::pair<double, double>;
    std::vector<std::pair<Key, Node>> order(nodes);
    for (Node node = 0; node < nodes; ++node) {
        order[node] = {{std::floor(places[node][1] / radius), places[node][0]}, node};
    }
    std::ranges::sort(order);
    for (const auto& [key, a] : order) {
        for (const Key& start : {key, Key(key.first + 1, key.second - radius)}) {
            const Key end(start.first, key.second + radius);
            for (auto other = std::ranges::lower_bound(order, std::pair(start, Node{0}));
                 other != order.end() && other->first <= end; ++other) {
                const Place& b = places[other->second];
                const double apart = std::hypot(places[a][0] - b[0], places[a][1] - b[1]) / radius;
                if (apart <= 1) {
                    draft.link(a, other->second, std::round(100 + 200 * apart * apart) / 100);
                }
            }
        }
    }
    return draft.finish();
}

Graph newman_watts_strogatz(Node nodes, Node neighbours, LinkId links, std::uint64_t seed) {
    Draft draft("a Newman-Watts-Strogatz network", nodes, 3);
    const Node each_side = std::min(neighbours, nodes) / 2;
    const std::size_t wanted =
        draft.feasible(std::max<std::uint64_t>(links, std::uint64_t{nodes} * each_side));
    Random random(seed);
    for (Node node = 0; node < nodes; ++node) {
        for (Node step = 1; step <= each_side; ++step) {
            draft.link(node, (node + step) % nodes, draw_etx(random));
        }
    }
    fill_evenly(draft, nodes, wanted, random);
    return draft.finish();
}

Graph grid(Node nodes, Node columns) {
    Draft draft("a grid", nodes, 2);
    if (columns == 0) {
        throw InputError("a grid has at least one column");
    }
    for (Node node = 1; node < nodes; ++node) {
        if (node % columns != 0) {
            draft.link(node - 1, node, 1);
        }
        if (node >= columns) {
            draft.link(node - columns, node, 1);
        }
    }
    return draft.finish();
}

void append_edge_list(std::string& text, const Graph& graph, bool weights) {
    std::array<char, 32> digits{' '};
    for (const Link& link : graph.links()) {
        text.append(graph.names()[link.a]).append(1, ' ').append(graph.names()[link.b]);
        if (weights) {
            text.append(digits.data(), fmt::format_to(digits.data() + 1, "{}", link.weight));
        }
        text += '\n';
    }
}

}  // namespace graph
