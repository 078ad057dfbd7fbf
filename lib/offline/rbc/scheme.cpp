#include "offline/rbc/scheme.hpp"

#include <utility>

#include "offline/flow/path_count.hpp"
#include "offline/paths.hpp"

namespace offline::rbc {
namespace {

using flow::PathCount;

class ShortestPathFinder {
public:
    ShortestPathFinder(const graph::Graph& graph, Split split)
        : graph_(graph),
          split_(split),
          search_(graph, Length::weights),
          position_(graph.node_count()) {}

    void operator()(Node target, std::span<const double> sent, std::vector<Flow>& flows) {
        search_.run(target);
        const std::vector<Node>& order = search_.order();
        for (std::uint32_t rank = 0; rank < order.size(); ++rank) {
            position_[order[rank]] = static_cast<std::uint32_t>(order.size() - 1 - rank);
        }
        flows.resize(1);
        Flow& flow = flows[0];
        flow.reset(target);
        for (auto node = order.rbegin(); node != order.rend(); ++node) {
            for (const graph::Arc arc : graph_.arcs(*node)) {
                if (search_.leads_to_root(*node, arc)) {
                    flow.steps.push_back({position_[arc.to], arc_id(graph_, arc)});
                }
            }
            flow.add_stop(*node, sent[*node]);
        }
        share_out(flow);
    }

private:
    void share_out(Flow& flow) {
        paths_.assign(flow.stops.size(), PathCount(1));
        for (std::size_t stop = flow.stops.size() - 1; stop-- > 0;) {
            const std::size_t count = flow.steps_from(stop).size();
            const std::span<Step> steps(&flow.steps[flow.stops[stop].end_of_steps - count], count);
            if (count == 1) {
                paths_[stop] = paths_[steps[0].to];
            } else if (const PathCount sum = share_among(steps); split_ == Split::path) {
                paths_[stop] = sum;
            }
        }
    }

    /// In proportion to the paths beyond each step, and returns their sum.
    [[nodiscard]] PathCount share_among(std::span<Step> steps) const {
        PathCount sum;
        for (const Step& step : steps) {
            sum += paths_[step.to];
        }
        for (Step& step : steps) {
            step.share = paths_[step.to] / sum;
        }
        return sum;
    }

    const graph::Graph& graph_;
    Split split_;
    PathSearch search_;
    std::vector<std::uint32_t> position_;
    std::vector<PathCount> paths_;
};

/// The part of `whole` that the packets from one of its stops can reach.
Flow part_from(const Flow& whole, std::size_t source) {
    std::vector<bool> reached(whole.stops.size());
    std::vector<std::uint32_t> position(whole.stops.size());
    Flow part{.target = whole.target};
    reached[source] = true;
    for (std::size_t stop = source; stop < whole.stops.size(); ++stop) {
        if (!reached[stop]) {
            continue;
        }
        for (const Step& step : whole.steps_from(stop)) {
            reached[step.to] = true;
            part.steps.push_back(step);
        }
        position[stop] = static_cast<std::uint32_t>(part.stops.size());
        part.add_stop(whole.stops[stop].node, stop == source ? whole.stops[stop].sent : 0);
    }
    for (Step& step : part.steps) {
        step.to = position[step.to];
    }
    return part;
}

}  // namespace

Scheme shortest_paths(const graph::Graph& graph, Split split) {
    return {.make_finder = [&graph, split] { return ShortestPathFinder(graph, split); }};
}

Scheme pair_by_pair(Scheme scheme) {
    const auto make_finder = [make_whole = std::move(scheme.make_finder)] {
        return [find = make_whole(), wholes = std::vector<Flow>()](
                   Node target, std::span<const double> sent, std::vector<Flow>& flows) mutable {
            find(target, sent, wholes);
            flows.clear();
            for (const Flow& whole : wholes) {
                for (std::size_t stop = 0; stop < whole.stops.size(); ++stop) {
                    if (whole.stops[stop].sent > 0) {
                        flows.push_back(part_from(whole, stop));
                    }
                }
            }
        };
    };
    return {.source_dependent = true, .make_finder = make_finder};
}

}  // namespace offline::rbc
