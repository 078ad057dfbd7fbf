// Processors that all routers share, as they do in an emulation on one machine.
#pragma once

#include <algorithm>
#include <deque>
#include <vector>

#include "sim/settings.hpp"

namespace sim {

/// Routers take turns in the order in which they became due. A turn takes effect at its start, and
/// then keeps a processor busy.
class Processors {
public:
    explicit Processors(const ProcessorModel& model) : model_(model), free_at_(model.cores) {}

    [[nodiscard]] bool are_shared() const { return !free_at_.empty(); }

    void enqueue(Node node) {
        if (std::ranges::find(waiting_, node) == waiting_.end()) {
            waiting_.push_back(node);
        }
    }

    /// It may lie in the past. `never` if nobody waits.
    [[nodiscard]] Time next_turn() const {
        return waiting_.empty() ? never : std::ranges::min(free_at_);
    }

    Node take_turn() {
        const Node node = waiting_.front();
        waiting_.pop_front();
        return node;
    }

    void charge(Time now, std::size_t datagrams, std::size_t routes) {
        *std::ranges::min_element(free_at_) =
            now + model_.per_datagram * static_cast<Duration::rep>(datagrams) +
            model_.per_route * static_cast<Duration::rep>(routes);
    }

private:
    ProcessorModel model_;
    std::vector<Time> free_at_;
    std::deque<Node> waiting_;
};

}  // namespace sim
