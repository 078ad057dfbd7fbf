#include "offline/rbc/routed_traffic.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <stdexcept>
#include <thread>
#include <utility>

namespace offline::rbc {
namespace {

/// Targets are summed in blocks, and the blocks in order, so that rounding is the same for any
/// number of threads.
constexpr Node block_size = 16;

std::size_t bytes_of(std::span<const Flow> flows) {
    constexpr std::size_t allocator_overhead = 32;
    std::size_t bytes = 0;
    for (const Flow& flow : flows) {
        bytes += sizeof(Flow) + allocator_overhead + flow.stops.size() * sizeof(Flow::Stop) +
                 flow.steps.size() * sizeof(Step);
    }
    return bytes;
}

}  // namespace

RoutedTraffic::RoutedTraffic(const graph::Graph& graph, Scheme scheme, Traffic traffic, int threads)
    : graph_(graph),
      scheme_(std::move(scheme)),
      traffic_(std::move(traffic)),
      threads_(threads > 0 ? threads
                           : static_cast<int>(std::max(1U, std::thread::hardware_concurrency()))),
      kept_(graph.node_count()) {
    if (graph.directed()) {
        throw std::invalid_argument("routing betweenness needs an undirected graph");
    }
    threads_ = std::min(threads_, static_cast<int>(graph.node_count() / block_size + 1));
}

void RoutedTraffic::keep_routes(std::size_t bytes) {
    std::atomic<std::size_t> used = 0;
    const auto keep = [&](std::span<const Flow> flows, std::span<double> /*sums*/) {
        if (!flows.empty() && !kept_[flows[0].target]) {
            used += bytes_of(flows);
            kept_[flows[0].target].emplace(flows.begin(), flows.end());
        }
    };
    sum_while(0, keep, [&] { return used < bytes; });
}

std::vector<double> RoutedTraffic::sum(std::size_t size, const Tally& tally) const {
    return sum_while(size, tally, [] { return true; });
}

std::vector<double> RoutedTraffic::sum_while(std::size_t size, const Tally& tally,
                                             const std::function<bool()>& wanted) const {
    const Node nodes = graph_.node_count();
    std::vector<double> total(size);
    std::exception_ptr failure;
#pragma omp parallel num_threads(threads_)
    {
        Scheme::Finder find;
        std::vector<double> part;
        std::vector<double> sent;
        std::vector<Flow> flows;
        const auto add_target = [&](Node target) {
            if (const auto& kept = kept_[target]) {
                tally(*kept, part);
                return;
            }
            sent.resize(nodes);
            traffic_.fill_column(target, sent);
            if (std::ranges::any_of(sent, [](double volume) { return volume > 0; })) {
                if (!find) {
                    find = scheme_.make_finder();
                }
                find(target, sent, flows);
                tally(flows, part);
            }
        };
#pragma omp for ordered schedule(dynamic)
        for (Node first = 0; first < nodes; first += block_size) {
            std::exception_ptr thrown;
            try {
                part.assign(size, 0);
                const Node last = std::min(nodes, first + block_size);
                for (Node target = first; target < last && wanted(); ++target) {
                    add_target(target);
                }
            } catch (...) {
                // No exception may leave a parallel region.
                thrown = std::current_exception();
            }
#pragma omp ordered
            {
                failure = failure ? failure : thrown;
                std::ranges::transform(total, part, total.begin(), std::plus<>());
            }
        }
    }
    if (failure) {
        std::rethrow_exception(failure);
    }
    return total;
}

}  // namespace offline::rbc
