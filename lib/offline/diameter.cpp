#include "offline/diameter.hpp"

#include <algorithm>
#include <numeric>
#include <span>

#include "offline/eccentricity.hpp"
#include "offline/structure.hpp"

namespace offline {
namespace {

using graph::Graph;
using graph::Node;
using Nodes = std::span<const Node>;

constexpr double infinity = std::numeric_limits<double>::infinity();

/// Works on one component after another.
class DiameterSearch {
public:
    DiameterSearch(const Graph& graph, const DiameterOptions& options)
        : graph_(graph),
          options_(options),
          searches_(graph, options.length),
          taken_(graph.node_count()) {}

    void add(Nodes component) {
        if (options_.length == Length::hops &&
            static_cast<double>(component.size() - 1) <= longest()) {
            return;
        }
        component_ = component;
        searches_.enter(component);
        searches_before_ = searches_.found().searches;
        const Node hub = *std::ranges::max_element(component, {},
                                                   [&](Node node) { return graph_.degree(node); });
        at_most_ = std::max(at_most_, options_.method == DiameterMethod::exact ? close_bounds(hub)
                                                                               : run_phases(hub));
    }

    [[nodiscard]] Diameter result() const {
        Diameter result = searches_.found();
        result.at_most = std::max(at_most_, longest());
        result.cut_short = cut_short_ && !result.exact();
        return result;
    }

private:
    [[nodiscard]] double longest() const { return searches_.found().at_least; }

    /// How many roots the next pass may have. Ask only if there is work left.
    std::size_t roots_allowed() {
        const std::uint64_t left =
            options_.search_limit - (searches_.found().searches - searches_before_);
        cut_short_ = cut_short_ || left == 0;
        return std::min<std::uint64_t>(left, searches_.width());
    }

    [[nodiscard]] double largest_bound(Nodes nodes) const {
        double largest = 0;
        for (const Node node : nodes) {
            largest = std::max(largest, searches_.at_most(node));
        }
        return largest;
    }

    /// Phases I and II of Belbeze et al. Returns an upper bound.
    double run_phases(Node hub) {
        largest_eccentricity_ = 0;
        taken_[hub] = true;
        search_from_farthest({hub});
        if (options_.method == DiameterMethod::phase_two) {
            std::vector<Node> leaves;
            for (const Node node : component_) {
                if (graph_.degree(node) == 1 && !taken_[node]) {
                    taken_[node] = true;
                    leaves.push_back(node);
                }
            }
            search_from_farthest(std::move(leaves));
        }
        return largest_bound(component_);
    }

    /// Their recursion, on a stack: searches again from the farthest nodes of each search.
    void search_from_farthest(std::vector<Node> waiting) {
        // While each search reaches farther than the last, one root at a time gets there soonest.
        bool gaining = true;
        while (!waiting.empty() && largest_bound(component_) > longest()) {
            const std::size_t most = std::min(roots_allowed(), gaining ? 1 : searches_.width());
            std::vector<Node> roots;
            for (; !waiting.empty() && roots.size() < most; waiting.pop_back()) {
                // Skip a root whose eccentricity cannot reach the largest so far.
                if (searches_.at_most(waiting.back()) >= largest_eccentricity_) {
                    roots.push_back(waiting.back());
                }
            }
            if (roots.empty()) {
                return;
            }
            const double reached = searches_.search(roots);
            gaining = reached > largest_eccentricity_;
            if (reached >= largest_eccentricity_) {
                largest_eccentricity_ = reached;
                push_farthest(waiting);
            }
        }
    }

    /// Those with the fewest links go on top, as the likeliest ends.
    void push_farthest(std::vector<Node>& waiting) {
        const auto old = static_cast<std::ptrdiff_t>(waiting.size());
        for (const Node node : searches_.farthest()) {
            if (!taken_[node]) {
                taken_[node] = true;
                waiting.push_back(node);
            }
        }
        std::ranges::stable_sort(waiting.begin() + old, waiting.end(), std::greater<>(),
                                 [&](Node node) { return graph_.degree(node); });
    }

    /// Roots alternate between the likeliest end of a long path and the likeliest centre (Takes and
    /// Kosters). Where that settles few nodes, passes with many roots work inwards from the rim
    /// (Crescenzi et al.). Returns an upper bound.
    double close_bounds(Node hub) {
        at_least_.resize(graph_.node_count());
        from_centre_.resize(graph_.node_count());
        radius_ = infinity;
        open_.assign(component_.begin(), component_.end());
        search_from(hub);
        std::size_t passes = 1;
        for (int round = 0; !open_.empty() && roots_allowed() > 0; ++round) {
            const std::size_t before = open_.size();
            search_from(likeliest_end());
            // The second end tells where the middle is.
            if (round == 0 && !open_.empty() && roots_allowed() > 0) {
                search_from(searches_.farthest().front());
            }
            if (!open_.empty() && roots_allowed() > 0) {
                search_from(likeliest_centre());
            }
            if (round >= 3 && searches_.width() > 1 && before - open_.size() < searches_.width()) {
                search_outermost(passes);
                passes *= 2;
            }
        }
        return std::min(largest_bound(open_), 2 * open_radius());
    }

    [[nodiscard]] Node likeliest_end() const {
        return *std::ranges::max_element(open_, {}, [&](Node node) {
            return std::pair(searches_.at_most(node), from_centre_[node]);
        });
    }

    [[nodiscard]] Node likeliest_centre() const {
        return *std::ranges::min_element(component_, {}, [&](Node node) {
            return std::pair(taken_[node] ? infinity : at_least_[node], ~graph_.degree(node));
        });
    }

    void search_from(Node root) {
        taken_[root] = true;
        const double eccentricity = searches_.search(root);
        const bool central = eccentricity < radius_;
        radius_ = std::min(radius_, eccentricity);
        for (const Node node : component_) {
            const double distance = searches_.distance(node);
            at_least_[node] = std::max({at_least_[node], distance, eccentricity - distance});
            from_centre_[node] = central ? distance : from_centre_[node];
        }
        drop_settled();
    }

    void search_outermost(std::size_t passes) {
        std::ranges::stable_sort(open_, std::greater<>(),
                                 [&](Node node) { return from_centre_[node]; });
        for (; passes > 0 && !open_.empty() && roots_allowed() > 0; --passes) {
            searches_.search(Nodes(open_).first(std::min(open_.size(), roots_allowed())));
            drop_settled();
        }
    }

    /// How far the open nodes are from the centre.
    [[nodiscard]] double open_radius() const {
        double farthest = 0;
        for (const Node node : open_) {
            farthest = std::max(farthest, from_centre_[node]);
        }
        return farthest;
    }

    /// A longer path than the longest known has two open ends, and is no longer than the way
    /// through the centre.
    void drop_settled() {
        std::erase_if(open_, [&](Node node) { return searches_.at_most(node) <= longest(); });
        const double outermost = open_radius();
        std::erase_if(open_,
                      [&](Node node) { return from_centre_[node] + outermost <= longest(); });
    }

    const Graph& graph_;
    DiameterOptions options_;
    Eccentricities searches_;
    /// The nodes that have been roots, or wait to be.
    std::vector<bool> taken_;
    double at_most_ = 0;
    bool cut_short_ = false;

    Nodes component_;
    std::uint64_t searches_before_ = 0;
    /// The largest eccentricity that the two phases have found in this component.
    double largest_eccentricity_ = 0;

    /// The nodes that may yet end a longer path.
    std::vector<Node> open_;
    /// Lower bounds on eccentricities.
    std::vector<double> at_least_;
    /// Distances from the root with the least eccentricity, which is `radius_`.
    std::vector<double> from_centre_;
    double radius_ = infinity;
};

}  // namespace

std::uint64_t phase_one_limit(const Graph& graph, Length length) {
    const std::uint64_t size = graph.node_count() + 2 * std::uint64_t{graph.link_count()};
    const std::uint64_t by_hops = std::max<std::uint64_t>(256, (std::uint64_t{1} << 30U) / size);
    return length == Length::hops ? by_hops : by_hops / 16;
}

Diameter bound_diameter(const Graph& graph, const DiameterOptions& options) {
    std::vector<Node> nodes(graph.node_count());
    std::vector<Nodes> members;
    {
        const Components parts = components(graph);
        std::vector<std::uint32_t> next(parts.count + 1);
        for (const std::uint32_t part : parts.of) {
            ++next[part + 1];
        }
        std::partial_sum(next.begin(), next.end(), next.begin());
        for (std::uint32_t part = 0; part < parts.count; ++part) {
            if (next[part + 1] - next[part] > 1) {
                members.push_back(Nodes(nodes).subspan(next[part], next[part + 1] - next[part]));
            }
        }
        for (Node node = 0; node < graph.node_count(); ++node) {
            nodes[next[parts.of[node]]++] = node;
        }
    }
    // The largest first: what it shows spares most of the small ones a search.
    std::ranges::stable_sort(members, std::greater<>(), &Nodes::size);
    DiameterSearch search(graph, options);
    for (const Nodes component : members) {
        search.add(component);
    }
    return search.result();
}

double diameter(const Graph& graph, Length length) {
    return bound_diameter(graph, {.length = length}).at_least;
}

}  // namespace offline
