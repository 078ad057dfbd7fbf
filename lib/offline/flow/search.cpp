#include "offline/flow/search.hpp"

#include <algorithm>

namespace offline::flow {
namespace {

constexpr double slack = 1 + tie_tolerance;

Slot slot_of(const Adjacency& adjacency, std::uint32_t arc) {
    return adjacency.slot.empty() ? 0 : adjacency.slot[arc];
}

}  // namespace

Search::Search(const Adjacency& out, const Adjacency& in, Measure measure, double cutoff,
               std::span<const double> copies)
    : out_(out),
      in_(in),
      measure_(measure),
      cutoff_(cutoff * slack),
      copies_(copies),
      distance_(out.node_count(), unreached),
      paths_(out.node_count()),
      order_(std::size_t{out.node_count()} + 1),
      steps_(out.to.size() / (&out == &in ? 2 : 1) + 1) {
    if (!out.length.empty()) {
        const auto [shortest, longest] = std::ranges::minmax(out.length);
        queue_.emplace(shortest, longest);
        arrivals_.resize(out.node_count());
    }
}

void Search::run(Node root) {
    for (const Node node : order()) {
        distance_[node] = unreached;
        if (queue_) {
            arrivals_[node].settled = false;
        }
    }
    distance_[root] = 0;
    paths_[root] = PathCount(1);
    order_[0] = root;
    reached_ = 1;
    step_count_ = 0;
    if (queue_) {
        dijkstra(*queue_);
    } else {
        breadth_first();
    }
}

inline PathCount Search::passed_on(Node node) const {
    PathCount count = measure_ == Measure::load ? PathCount(1) : paths_[node];
    if (!copies_.empty() && node != order_[0]) {
        count *= copies_[node];
    }
    return count;
}

void Search::breadth_first() {
    std::size_t reached = 1;
    std::size_t steps = 0;
    for (std::size_t next = 0; next < reached; ++next) {
        const Node node = order_[next];
        const double further = distance_[node] + 1;
        if (further > cutoff_) {
            break;
        }
        // Whether an arc is a step cannot be predicted, so write it down and then count it or not.
        const std::uint32_t last = out_.first[node + 1];
        for (std::uint32_t arc = out_.first[node]; arc < last; ++arc) {
            const Node to = out_.to[arc];
            const double known = distance_[to];
            order_[reached] = to;
            reached += known > further ? 1 : 0;
            distance_[to] = std::min(known, further);
            steps_[steps] = {node, to, slot_of(out_, arc), 0};
            steps += known >= further ? 1 : 0;
        }
    }
    reached_ = reached;
    step_count_ = steps;
    for (const Node node : order().subspan(1)) {
        paths_[node] = {};
    }
    for (const Step& step : this->steps()) {
        paths_[step.to] += passed_on(step.from);
    }
    for (Step& step : std::span(steps_).first(steps)) {
        step.share = passed_on(step.from) / paths_[step.to];
    }
}

void Search::dijkstra(DistanceQueue& queue) {
    queue.start(order_[0]);
    for (DistanceQueue::Entry entry{}; queue.pop(entry);) {
        const Node node = entry.node;
        if (entry.distance > distance_[node]) {
            continue;
        }
        if (node != order_[0]) {
            settle(node);
        }
        arrivals_[node].settled = true;
        const std::uint32_t last = out_.first[node + 1];
        for (std::uint32_t arc = out_.first[node]; arc < last; ++arc) {
            const Node to = out_.to[arc];
            const double through = entry.distance + out_.length[arc];
            const double known = distance_[to];
            if (through > known * slack || through > cutoff_) {
                continue;
            }
            if (through < known) {
                arrivals_[to] = {node, arc, known <= through * slack, false};
                distance_[to] = through;
                queue.push(through, to);
            } else {
                arrivals_[to].tied = true;
            }
        }
    }
}

inline void Search::settle(Node node) {
    order_[reached_++] = node;
    if (const Arrival arrival = arrivals_[node]; !arrival.tied) {
        paths_[node] = passed_on(arrival.from);
        steps_[step_count_++] = {arrival.from, node, slot_of(out_, arrival.arc), 1};
        return;
    }
    const std::size_t first = step_count_;
    const double limit = distance_[node] * slack;
    PathCount paths;
    for (std::uint32_t arc = in_.first[node]; arc < in_.first[node + 1]; ++arc) {
        // Only settled nodes count, which keeps cycles out where rounding swallows a short link.
        const Node from = in_.to[arc];
        if (distance_[from] + in_.length[arc] <= limit && arrivals_[from].settled) {
            paths += passed_on(from);
            steps_[step_count_++] = {from, node, slot_of(in_, arc) ^ 1U, 0};
        }
    }
    paths_[node] = paths;
    for (std::size_t at = first; at < step_count_; ++at) {
        steps_[at].share = passed_on(steps_[at].from) / paths;
    }
}

}  // namespace offline::flow
