// The queue of Dijkstra's algorithm, as a circle of buckets.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <limits>
#include <vector>

#include "graph/graph.hpp"

namespace offline::flow {

/// If buckets are narrower than the shortest link, no node of one can shorten the way to another,
/// and they may leave in any order. Where lengths are too varied for that, the nearest bucket is
/// kept as a heap.
class DistanceQueue {
public:
    struct Entry {
        double distance;
        graph::Node node;
        std::uint32_t next;
    };

    DistanceQueue(double shortest_link, double longest_link)
        : heaped_(longest_link > shortest_link * (buckets - 8) * narrowing),
          per_length_(heaped_ ? (buckets - 8) / longest_link : 1 / (shortest_link * narrowing)) {
        heads_.fill(none);
    }

    /// The queue must be empty.
    void start(graph::Node root) {
        entries_.clear();
        bucket_ = 0;
        nearest_.push_back({0, root, none});
    }

    /// `distance` is that of the last entry taken, plus a link.
    void push(double distance, graph::Node node) {
        const auto bucket = static_cast<std::int64_t>(distance * per_length_);
        if (heaped_ && bucket == bucket_) {
            nearest_.push_back({distance, node, none});
            std::ranges::push_heap(nearest_, std::greater<>(), &Entry::distance);
            return;
        }
        const std::size_t at = static_cast<std::size_t>(bucket) % buckets;
        entries_.push_back({distance, node, heads_[at]});
        heads_[at] = static_cast<std::uint32_t>(entries_.size() - 1);
        filled_[at / 64] |= std::uint64_t{1} << (at % 64);
        ++waiting_;
    }

    /// False if the queue is empty.
    bool pop(Entry& entry) {
        if (nearest_.empty() && !open_next_bucket()) {
            return false;
        }
        if (heaped_) {
            std::ranges::pop_heap(nearest_, std::greater<>(), &Entry::distance);
        }
        entry = nearest_.back();
        nearest_.pop_back();
        return true;
    }

private:
    static constexpr std::size_t buckets = 2048;
    static constexpr std::uint32_t none = std::numeric_limits<std::uint32_t>::max();
    /// Leaves room for rounding.
    static constexpr double narrowing = 0.99;

    bool open_next_bucket() {
        if (waiting_ == 0) {
            return false;
        }
        std::size_t at = static_cast<std::size_t>(bucket_) % buckets;
        while (filled_[at / 64] >> (at % 64) == 0) {
            bucket_ += static_cast<std::int64_t>(64 - at % 64);
            at = static_cast<std::size_t>(bucket_) % buckets;
        }
        const int skipped = std::countr_zero(filled_[at / 64] >> (at % 64));
        bucket_ += skipped;
        at += static_cast<std::size_t>(skipped);
        filled_[at / 64] &= ~(std::uint64_t{1} << (at % 64));
        for (std::uint32_t next = heads_[at]; next != none; next = entries_[next].next) {
            nearest_.push_back(entries_[next]);
        }
        heads_[at] = none;
        waiting_ -= nearest_.size();
        if (heaped_) {
            std::ranges::make_heap(nearest_, std::greater<>(), &Entry::distance);
        }
        return true;
    }

    bool heaped_;
    double per_length_;
    std::int64_t bucket_ = 0;
    std::size_t waiting_ = 0;
    std::vector<Entry> nearest_;
    std::vector<Entry> entries_;
    std::array<std::uint32_t, buckets> heads_{};
    std::array<std::uint64_t, buckets / 64> filled_{};
};

}  // namespace offline::flow
