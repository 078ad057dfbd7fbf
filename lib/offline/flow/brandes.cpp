#include "offline/flow/brandes.hpp"

#include <memory>
#include <optional>

#include "offline/flow/hops.hpp"
#include "offline/flow/lanes.hpp"
#include "offline/flow/search.hpp"

namespace offline::flow {
namespace {

/// One root at a time.
class SingleKernel {
public:
    explicit SingleKernel(const Network& network)
        : network_(network),
          search_(network.out(), network.in(), network.rules().measure, network.rules().cutoff,
                  network.copies()),
          through_(network.node_count()) {}

    void add(Node root, const Tally& tally) {
        search_.run(root);
        const std::vector<Weights>& weights = network_.weights();
        const double root_weight = weights[root].root;
        const std::span<const Step> steps = search_.steps();
        for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
            const double amount =
                step->share * (through_[step->to] + root_weight * weights[step->to].end);
            through_[step->from] += amount;
            if (!tally.arc.empty()) {
                record(amount, tally.arc, tally.arc_squares, step->slot);
            }
        }
        const bool endpoints = network_.rules().endpoints;
        for (const Node node : search_.order().subspan(1)) {
            const double own = endpoints ? root_weight * weights[node].end : 0;
            record(std::exchange(through_[node], 0) + own, tally.node, tally.node_squares, node);
        }
        const double sent = std::exchange(through_[root], 0);
        record(endpoints ? sent : 0, tally.node, tally.node_squares, root);
    }

private:
    static void record(double amount, std::span<double> sums, std::span<double> squares,
                       std::size_t at) {
        sums[at] += amount;
        if (!squares.empty()) {
            squares[at] += amount * amount;
        }
    }

    const Network& network_;
    Search search_;
    std::vector<double> through_;
};

/// A job is a batch of roots.
class BatchWorker : public Worker {
public:
    BatchWorker(const Network& network, std::span<const Node> roots, bool in_lanes)
        : network_(network), roots_(roots), batch_size_(in_lanes ? lane_count : 1) {
        if (in_lanes) {
            lanes_.emplace(network);
        } else if (HopKernel::suits(network.rules())) {
            hops_.emplace(network);
        }
    }

    void run(std::size_t job, std::span<double> sums) override {
        const std::span<const Node> rest = roots_.subspan(job * batch_size_);
        const std::span<const Node> batch = rest.first(std::min(batch_size_, rest.size()));
        const Tally tally = network_.tally(sums);
        if ((lanes_ && lanes_->add(batch, tally)) || (hops_ && hops_->add(batch[0], tally))) {
            return;
        }
        SingleKernel& single = single_ ? *single_ : single_.emplace(network_);
        for (const Node root : batch) {
            single.add(root, tally);
        }
    }

private:
    const Network& network_;
    std::span<const Node> roots_;
    std::size_t batch_size_;
    std::optional<LaneKernel> lanes_;
    std::optional<HopKernel> hops_;
    std::optional<SingleKernel> single_;
};

}  // namespace

Flows brandes(Draft draft, const Rules& rules, Runner& runner) {
    const Network network(std::move(draft), rules);
    std::vector<Node> roots;
    for (Node node = 0; node < network.node_count(); ++node) {
        if (network.weights()[node].root > 0) {
            roots.push_back(node);
        }
    }
    bool in_lanes = !rules.weighted && rules.lanes != Lanes::off;
    if (in_lanes) {
        roots = gather_in_batches(network.in(), roots);
        in_lanes = lanes_are_faster(network, roots);
    }
    runner.count("searches", static_cast<double>(roots.size()));
    runner.count("searches_in_lanes", in_lanes ? static_cast<double>(roots.size()) : 0);
    std::vector<double> sums = runner.run(
        {.name = "searching",
         .jobs = in_lanes ? (roots.size() + lane_count - 1) / lane_count : roots.size(),
         .width = network.tally_size(),
         .effort = network.effort() / (in_lanes ? 4 : 1),
         .make_worker = [&] { return std::make_unique<BatchWorker>(network, roots, in_lanes); }});
    return network.flows(network.tally(sums));
}

}  // namespace offline::flow
