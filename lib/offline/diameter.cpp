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
class Survey {
public:
    Survey(const Graph& graph, const DiameterOptions& options)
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
        at_most_ =
            std::max(at_most_, options_.method == DiameterMethod::exact ? close_bounds(hub)
                                                                        : go_to_the_ends(hub));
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
    std::size_t allowance() {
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

    /// The paper's phases. Returns an upper bound.
    double go_to_the_ends(Node hub) {
        reach_ = 0;
        taken_[hub] = true;
        follow({hub});
        if (options_.method == DiameterMethod::phase_two) {
            std::vector<Node> leaves;
            for (const Node node : component_) {
                if (graph_.degree(node) == 1 && !taken_[node]) {
                    taken_[node] = true;
                    leaves.push_back(node);
                }
            }
            follow(std::move(leaves));
        }
        return largest_bound(component_);
    }

    /// The paper's recursion, on a stack.
    void follow(std::vector<Node> waiting) {
        // While each search reaches farther than the last, one root at a time gets there soonest.
        bool gaining = true;
        while (!waiting.empty() && largest_bound(component_) > longest()) {
            const std::size_t most = std::min(allowance(), gaining ? 1 : searches_.width());
            std::vector<Node> roots;
            for (; !waiting.empty() && roots.size() < most; waiting.pop_back()) {
                // A search that falls short would lead nowhere.
                if (searches_.at_most(waiting.back()) >= reach_) {
                    roots.push_back(waiting.back());
                }
            }
            if (roots.empty()) {
                return;
            }
            const double reached = searches_.search(roots);
            gaining = reached > reach_;
            if (reached >= reach_) {
                reach_ = reached;
                wait_for_farthest(waiting);
            }
        }
    }

    /// Those with the fewest links go on top, as the likeliest ends.
    void wait_for_farthest(std::vector<Node>& waiting) {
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
        probe(hub);
        std::size_t passes = 1;
        for (int round = 0; !open_.empty() && allowance() > 0; ++round) {
            const std::size_t before = open_.size();
            probe(likeliest_end());
            // The second end tells where the middle is.
            if (round == 0 && !open_.empty() && allowance() > 0) {
                probe(searches_.farthest().front());
            }
            if (!open_.empty() && allowance() > 0) {
                probe(likeliest_centre());
            }
            if (round >= 3 && searches_.width() > 1 && before - open_.size() < searches_.width()) {
                work_inwards(passes);
                passes *= 2;
            }
        }
        return std::min(largest_bound(open_), 2 * rim());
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

    void probe(Node root) {
        taken_[root] = true;
        const double eccentricity = searches_.search(root);
        const bool central = eccentricity < radius_;
        radius_ = std::min(radius_, eccentricity);
        for (const Node node : component_) {
            const double distance = searches_.distance(node);
            at_least_[node] = std::max({at_least_[node], distance, eccentricity - distance});
            from_centre_[node] = central ? distance : from_centre_[node];
        }
        settle();
    }

    void work_inwards(std::size_t passes) {
        std::ranges::stable_sort(open_, std::greater<>(),
                                 [&](Node node) { return from_centre_[node]; });
        for (; passes > 0 && !open_.empty() && allowance() > 0; --passes) {
            searches_.search(Nodes(open_).first(std::min(open_.size(), allowance())));
            settle();
        }
    }

    /// How far the open nodes are from the centre.
    [[nodiscard]] double rim() const {
        double farthest = 0;
        for (const Node node : open_) {
            farthest = std::max(farthest, from_centre_[node]);
        }
        return farthest;
    }

    /// A longer path than the longest known has two open ends, and is no longer than the way
    /// through the centre.
    void settle() {
        std::erase_if(open_, [&](Node node) { return searches_.at_most(node) <= longest(); });
        const double outermost = rim();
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
    /// The largest eccentricity that the paper's phases have met in this component.
    double reach_ = 0;

    /// The nodes that may yet end a longer path.
    std::vector<Node> open_;
    /// Lower bounds on eccentricities.
    std::vector<double> at_least_;
    /// Distances from the root with the least eccentricity, which is `radius_`.
    std::vector<double> from_centre_;
    double radius_ = infinity;
};

}  // namespace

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
    Survey survey(graph, options);
    for (const Nodes component : members) {
        survey.add(component);
    }
    return survey.result();
}

double diameter(const Graph& graph, Length length) {
    return bound_diameter(graph, {.length = length}).at_least;
}

}  // namespace offline
