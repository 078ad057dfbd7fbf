#include "offline/rbc/flow.hpp"

#include <algorithm>

namespace offline::rbc {
namespace {

constexpr std::uint32_t unseen = 0xffffffff;
constexpr std::uint32_t open = 0xfffffffe;

}  // namespace

void normalize_shares(std::span<Step> steps) {
    double sum = 0;
    for (const Step& step : steps) {
        sum += step.share;
    }
    for (Step& step : steps) {
        step.share /= sum;
    }
}

FlowBuilder::FlowBuilder(Node node_count) : state_(node_count, unseen) {}

std::vector<Node> FlowBuilder::explore(Node source, Node target, const NextHops& next_hops) {
    const auto enter = [&](Node node) {
        state_[node] = open;
        stack_.push_back({node, node == target ? std::span<const Step>() : next_hops(node)});
    };
    for (enter(source); !stack_.empty();) {
        Visit& visit = stack_.back();
        if (visit.followed == visit.steps.size()) {
            state_[visit.node] = static_cast<std::uint32_t>(finished_.size());
            finished_.push_back(visit);
            stack_.pop_back();
        } else if (const Node next = visit.steps[visit.followed++].to; state_[next] == unseen) {
            enter(next);
        } else if (state_[next] == open) {
            std::vector<Node> loop;
            std::transform(std::ranges::find(stack_, next, &Visit::node), stack_.end(),
                           std::back_inserter(loop), [](const Visit& on) { return on.node; });
            return loop;
        }
    }
    return {};
}

std::vector<Node> FlowBuilder::build(Node target, std::span<const Node> sources,
                                     std::span<const double> sent, const NextHops& next_hops,
                                     Flow& flow) {
    for (std::vector<Visit>* visits : {&stack_, &finished_}) {
        for (const Visit& visit : *visits) {
            state_[visit.node] = unseen;
        }
        visits->clear();
    }
    flow.reset(target);
    const auto has_route = [&](Node node) { return node == target || !next_hops(node).empty(); };
    for (const Node source : sources) {
        if (state_[source] == unseen && has_route(source)) {
            if (std::vector<Node> loop = explore(source, target, next_hops); !loop.empty()) {
                return loop;
            }
        }
    }

    const auto position = [&](Node node) {
        return static_cast<std::uint32_t>(finished_.size() - 1 - state_[node]);
    };
    for (auto visit = finished_.rbegin(); visit != finished_.rend(); ++visit) {
        for (const Step& step : visit->steps) {
            flow.steps.push_back({position(step.to), step.arc, step.share});
        }
        flow.add_stop(visit->node, 0);
    }
    for (const Node source : sources) {
        if (has_route(source)) {
            flow.stops[position(source)].sent = sent[source];
        }
    }
    return {};
}

}  // namespace offline::rbc
