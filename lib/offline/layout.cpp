#include "offline/layout.hpp"

#include <algorithm>
#include <cmath>

#include "offline/paths.hpp"
#include "offline/structure.hpp"
#include "primitives/random.hpp"

namespace offline {
namespace {

using graph::Node;

struct Part {
    std::vector<Node> nodes;
    Point size;
};

/// Lessens the stress by stochastic gradient descent (Zheng, Pawar and Goodman).
void relax(PathSearch& search, const std::vector<Node>& nodes, std::vector<Point>& points) {
    struct Pair {
        Node a;
        Node b;
        double hops;
    };
    primitives::Random random(1);
    std::vector<Pair> pairs;
    double longest = 1;
    for (const Node a : nodes) {
        points[a] = {random.fraction(), random.fraction()};
        search.run(a);
        for (const Node b : search.order()) {
            if (a < b) {
                pairs.push_back({a, b, search.distance(b)});
                longest = std::max(longest, search.distance(b));
            }
        }
    }
    random.shuffle(pairs);
    constexpr int rounds = 30;
    for (int round = 0; round < rounds; ++round) {
        const double step =
            longest * longest * std::pow(0.1 / longest / longest, round / (rounds - 1.0));
        for (const auto& [a, b, hops] : pairs) {
            const Point apart = points[a] - points[b];
            const double length = std::max(std::sqrt(std::norm(apart)), 1e-9);
            const Point move =
                apart * (std::min(step / (hops * hops), 1.0) * (1 - hops / length) / 2);
            points[a] -= move;
            points[b] += move;
        }
    }
}

/// Moves the nodes' box to the origin, and returns its size.
Point to_origin(const std::vector<Node>& nodes, std::vector<Point>& points) {
    Point low = points[nodes[0]];
    Point high = low;
    for (const Node node : nodes) {
        const Point point = points[node];
        low = {std::min(low.real(), point.real()), std::min(low.imag(), point.imag())};
        high = {std::max(high.real(), point.real()), std::max(high.imag(), point.imag())};
    }
    for (const Node node : nodes) {
        points[node] -= low;
    }
    return high - low;
}

/// In rows, the tallest first. Returns the size of the whole.
Point pack(std::vector<Part>& parts, std::vector<Point>& points) {
    constexpr double gap = 1;
    std::ranges::stable_sort(parts, std::greater<>(),
                             [](const Part& part) { return part.size.imag(); });
    double area = 0;
    for (const Part& part : parts) {
        area += (part.size.real() + gap) * (part.size.imag() + gap);
    }
    Point corner;
    Point whole;
    for (const Part& part : parts) {
        if (corner.real() > 0 &&
            corner.real() + part.size.real() > std::max(whole.real(), std::sqrt(area))) {
            corner = {0, whole.imag() + gap};
        }
        for (const Node node : part.nodes) {
            points[node] += corner;
        }
        const Point end = corner + part.size;
        whole = {std::max(whole.real(), end.real()), std::max(whole.imag(), end.imag())};
        corner.real(end.real() + gap);
    }
    return whole;
}

}  // namespace

Layout lay_out(const graph::Graph& graph) {
    const Components components = offline::components(graph);
    std::vector<Part> parts(components.count);
    for (Node node = 0; node < graph.node_count(); ++node) {
        parts[components.of[node]].nodes.push_back(node);
    }
    std::vector<Point> points(graph.node_count());
    PathSearch search(graph, Length::hops);
    for (Part& part : parts) {
        relax(search, part.nodes, points);
        part.size = to_origin(part.nodes, points);
    }
    const Point size = pack(parts, points);
    return {std::move(points), size};
}

}  // namespace offline
