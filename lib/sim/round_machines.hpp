// Every node's part of a load protocol for one destination, for rounds.cpp to drive.
//
// Both have `send`, which queues a node's messages to its present and former next hops, and
// `deliver`, which hands the queue over. They report each node whose state changes to `changed`.
#pragma once

#include <chrono>
#include <span>
#include <vector>

#include "centrality/load_table.hpp"
#include "centrality/relay.hpp"
#include "sim/rounds.hpp"

namespace sim {

using Hops = std::vector<centrality::NeighbourId>;

/// Algorithm 1 of Maccari et al. An unchanged value is not repeated, since its receiver keeps it.
class DirectMachines {
public:
    DirectMachines(graph::Node nodes, graph::Node destination, const RoundsOptions& options)
        : destination_(centrality::RouterId{destination}) {
        tables_.reserve(nodes);
        for (graph::Node node = 0; node < nodes; ++node) {
            tables_.emplace_back(centrality::RouterId{node})
                .set_weight(options.sent.empty() ? 1 : options.sent[node]);
        }
    }

    template <class Changed>
    void send(graph::Node node, const Hops& hops, const Hops& former, double /*time*/,
              Changed /*changed*/) {
        centrality::LoadTable& table = tables_[node];
        table.set_next_hops(destination_, hops);
        for (const Hops* listeners : {&hops, &former}) {
            for (const centrality::NeighbourId to : *listeners) {
                for (const centrality::Contribution& change : table.take_changes_for(to)) {
                    queue_.push_back({centrality::NeighbourId{node}, to, change.amount});
                }
            }
        }
    }

    template <class Changed>
    void deliver(double /*time*/, Changed changed) {
        for (const Message& message : queue_) {
            centrality::LoadTable& table = tables_[static_cast<graph::Node>(message.to)];
            const std::size_t before = table.revision();
            table.set_contribution(message.from, destination_, message.amount, centrality::never);
            if (table.revision() != before) {
                changed(static_cast<graph::Node>(message.to));
            }
        }
        queue_.clear();
    }

    [[nodiscard]] double load(graph::Node node) const { return tables_[node].own_load(); }

private:
    struct Message {
        centrality::NeighbourId from;
        centrality::NeighbourId to;
        centrality::Load amount;
    };

    centrality::RouterId destination_;
    std::vector<centrality::LoadTable> tables_;
    std::vector<Message> queue_;
};

/// Algorithm 3 on the upgraded nodes, and Algorithm 2 on the others.
class RelayMachines {
public:
    RelayMachines(graph::Node nodes, graph::Node destination, const RoundsOptions& options)
        : destination_(centrality::RouterId{destination}), options_(options), buffers_(nodes) {
        tables_.reserve(nodes);
        for (graph::Node node = 0; node < nodes; ++node) {
            tables_.emplace_back(centrality::RouterId{node},
                                 options.sent.empty() ? 1 : options.sent[node]);
        }
    }

    template <class Changed>
    void send(graph::Node node, const Hops& hops, const Hops& former, double time,
              Changed changed) {
        const bool upgraded = options_.upgraded[node];
        if (upgraded ? tables_[node].expire(at(time)) : buffers_[node].expire(at(time))) {
            changed(node);
        }
        for (const centrality::NeighbourId to : former) {
            queue_.push_back({centrality::NeighbourId{node}, to, 0, 0});
        }
        for (const centrality::NeighbourId to : hops) {
            const std::size_t first = attached_.size();
            if (upgraded) {
                attached_.push_back(tables_[node].contribution(
                    destination_, centrality::RouterId{static_cast<graph::Node>(to)}, hops.size()));
            } else {
                buffers_[node].contents(destination_, attached_);
            }
            queue_.push_back({centrality::NeighbourId{node}, to, first, attached_.size() - first});
        }
    }

    template <class Changed>
    void deliver(double time, Changed changed) {
        const centrality::Time expiry = at(time + options_.hold);
        for (const Message& message : queue_) {
            const auto to = static_cast<graph::Node>(message.to);
            const auto attached = std::span(attached_).subspan(message.first, message.count);
            if (options_.upgraded[to]
                    ? tables_[to].receive(destination_, attached, expiry)
                    : buffers_[to].receive(message.from, destination_, attached, expiry)) {
                changed(to);
            }
        }
        queue_.clear();
        attached_.clear();
    }

    [[nodiscard]] double load(graph::Node node) const { return tables_[node].own_load(); }

private:
    /// An advertisement, with a stretch of `attached_`.
    struct Message {
        centrality::NeighbourId from;
        centrality::NeighbourId to;
        std::size_t first;
        std::size_t count;
    };

    /// A round lasts a second.
    static centrality::Time at(double time) {
        return centrality::Time(centrality::Duration(static_cast<std::int64_t>(time * 1e6)));
    }

    centrality::RouterId destination_;
    const RoundsOptions& options_;
    std::vector<centrality::RelayedLoadTable> tables_;
    std::vector<centrality::RelayBuffer> buffers_;
    std::vector<Message> queue_;
    std::vector<centrality::RelayedContribution> attached_;
};

}  // namespace sim
