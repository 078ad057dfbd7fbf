#include "trace/loss.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "offline/structure.hpp"
#include "trace/forwarding.hpp"

namespace trace {
namespace {

/// Which pairs are broken. Events only mark destinations; `settle` walks their tables again.
class BrokenPairs {
public:
    explicit BrokenPairs(const Network& network)
        : network_(network),
          forwarding_(network),
          representative_(representative_prefixes(network)),
          states_(network.nodes.size()),
          stale_(network.nodes.size()),
          returned_(network.nodes.size()),
          fading_(network.links.size()),
          by_source_(network.nodes.size()),
          by_destination_(network.nodes.size()) {
        for (Node node = 0; node < states_.size(); ++node) {
            states_[node].resize(representative_[node] ? states_.size() : 0, Fate::arrives);
        }
        reconnect();
    }

    /// Returns whether a forwarding entry changed.
    bool apply(const Event& event) {
        if (event.kind != Event::Kind::route) {
            forwarding_.apply(event);
            if (event.kind == Event::Kind::restore && event.target.kind == Failure::Kind::node) {
                returned_[event.target.index] = true;
            }
            if (event.kind != Event::Kind::end) {
                if (event.target.kind == Failure::Kind::link) {
                    fading_[event.target.index] = event.mode == Mode::fade;
                }
                reconnect();
            }
            return false;
        }
        const Hop before = forwarding_.hop(event.node, event.prefix);
        forwarding_.apply(event);
        for (const Node origin : network_.prefixes[event.prefix].origins) {
            // A packet's fate upstream changes only if its fate from this node does.
            if (representative_[origin] == event.prefix && !stale_[origin] &&
                counts(event.node, origin) &&
                forwarding_.fate(event.node, event.prefix) != states_[origin][event.node]) {
                mark(origin);
            }
        }
        return forwarding_.hop(event.node, event.prefix) != before;
    }

    void settle() {
        for (const Node destination : marked_) {
            stale_[destination] = false;
            forwarding_.fates(*representative_[destination], fates_);
            for (Node source = 0; source < fates_.size(); ++source) {
                set(source, destination,
                    counts(source, destination) ? fates_[source] : Fate::arrives);
            }
        }
        marked_.clear();
    }

    [[nodiscard]] std::uint64_t total() const { return total_; }
    [[nodiscard]] double count(Fate fate) const {
        return static_cast<double>(by_fate_[static_cast<std::size_t>(fate)]);
    }
    [[nodiscard]] const std::vector<std::uint32_t>& by_source() const { return by_source_; }
    [[nodiscard]] bool broken(Node source, Node destination) const {
        return representative_[destination] && states_[destination][source] != Fate::arrives;
    }

    /// The broken pairs with an end that has failed and come back.
    [[nodiscard]] std::uint64_t rejoining() const {
        std::uint64_t pairs = 0;
        for (Node node = 0; node < returned_.size(); ++node) {
            if (returned_[node]) {
                pairs += by_source_[node] + by_destination_[node];
                for (Node other = 0; other < returned_.size(); ++other) {
                    pairs -= returned_[other] && broken(other, node) ? 1 : 0;
                }
            }
        }
        return pairs;
    }

private:
    /// A dead node is alone in its component.
    [[nodiscard]] bool counts(Node source, Node destination) const {
        return source != destination && component_[source] == component_[destination];
    }

    void reconnect() {
        std::vector<Failure> failed = forwarding_.down();
        std::erase_if(failed, [&](Failure down) {
            return down.kind == Failure::Kind::link && fading_[down.index];
        });
        component_ = offline::components(to_graph(network_, failed)).of;
        for (Node node = 0; node < representative_.size(); ++node) {
            if (representative_[node] && !stale_[node]) {
                mark(node);
            }
        }
    }

    void mark(Node destination) {
        stale_[destination] = true;
        marked_.push_back(destination);
    }

    void set(Node source, Node destination, Fate fate) {
        Fate& state = states_[destination][source];
        if (state == fate) {
            return;
        }
        const int change = (fate == Fate::arrives ? 0 : 1) - (state == Fate::arrives ? 0 : 1);
        total_ += change;
        by_source_[source] += change;
        by_destination_[destination] += change;
        --by_fate_[static_cast<std::size_t>(state)];
        ++by_fate_[static_cast<std::size_t>(fate)];
        state = fate;
    }

    const Network& network_;
    Forwarding forwarding_;
    std::vector<std::optional<PrefixId>> representative_;
    std::vector<std::uint32_t> component_;
    /// By destination, then source. A pair that does not count arrives.
    std::vector<std::vector<Fate>> states_;
    std::vector<bool> stale_;
    std::vector<Node> marked_;
    std::vector<Fate> fates_;
    std::vector<bool> returned_;
    /// For a link that is down, whether that is only a fade.
    std::vector<bool> fading_;
    std::uint64_t total_ = 0;
    std::array<std::int64_t, 5> by_fate_{};
    std::vector<std::uint32_t> by_source_;
    std::vector<std::uint32_t> by_destination_;
};

/// Rounds up, so that only the failure itself is at 0.
double tick(double time, double ticks_per_second) {
    return std::max(0.0, std::ceil(time * ticks_per_second - 1e-6)) / ticks_per_second;
}

class LossMeter {
public:
    LossMeter(const Network& network, const LossOptions& options)
        : pairs_(network), timelines_(options.timelines), shown_(network.nodes.size()) {
        for (const auto& pair : options.pairs) {
            loss_.pairs.push_back({pair.first, pair.second});
        }
    }

    Loss measure(std::span<const Event> events) {
        const auto fails = [](const Event& event) {
            return event.kind == Event::Kind::fail && event.mode != Mode::fade;
        };
        auto next = std::ranges::find_if(events, fails);
        if (next == events.end()) {
            next = std::ranges::find_if(events, [](const Event& event) { return event.time > 0; });
        } else {
            loss_.failed_at = next->time;
        }
        std::for_each(events.begin(), next, [&](const Event& event) { pairs_.apply(event); });
        pairs_.settle();
        loss_.broken_before = pairs_.total();
        for (; next != events.end() && fails(*next) && next->time == loss_.failed_at; ++next) {
            pairs_.apply(*next);
        }
        pairs_.settle();
        loss_.broken_pairs = pairs_.total();
        std::for_each(next, events.end(), [&](const Event& event) { take(event); });
        pairs_.settle();
        record(std::nullopt);
        (loss_.restored_after ? loss_.never_restored : loss_.never_healed) = pairs_.total();
        loss_.detection_loss = loss_.causes.dead_hop;
        return std::move(loss_);
    }

private:
    void take(const Event& event) {
        const double time = event.time - loss_.failed_at;
        if (time > loss_.observed) {
            pairs_.settle();
            record(time);
            integrate(time - loss_.observed);
            loss_.observed = time;
        }
        if (event.kind == Event::Kind::restore && event.mode != Mode::fade &&
            !loss_.restored_after) {
            pairs_.settle();
            loss_.never_healed = pairs_.total();
            loss_.restored_after = time;
        }
        if (pairs_.apply(event) && !loss_.restored_after) {
            ++loss_.route_changes;
        }
    }

    void integrate(double seconds) {
        if (pairs_.total() == 0) {
            return;
        }
        if (loss_.restored_after) {
            const std::uint64_t rejoining = pairs_.rejoining();
            loss_.rejoin_loss += seconds * static_cast<double>(rejoining);
            loss_.restore_loss += seconds * static_cast<double>(pairs_.total() - rejoining);
            return;
        }
        loss_.loss += seconds * static_cast<double>(pairs_.total());
        loss_.causes.dead_hop += seconds * pairs_.count(Fate::dead_hop);
        loss_.causes.no_route += seconds * pairs_.count(Fate::no_route);
        loss_.causes.unreachable += seconds * pairs_.count(Fate::unreachable);
        loss_.causes.loop += seconds * pairs_.count(Fate::loop);
        loss_.healed_after = loss_.observed + seconds;
        for (Loss::Pair& pair : loss_.pairs) {
            pair.loss += pairs_.broken(pair.source, pair.destination) ? seconds : 0;
        }
    }

    /// Adds the present state to each timeline whose tick is over before `next`.
    void record(std::optional<double> next) {
        const auto is_over = [&](double ticks) {
            return timelines_ && (!next || tick(*next, ticks) > tick(loss_.observed, ticks));
        };
        if (is_over(1000) &&
            (loss_.timeline.empty() || loss_.timeline.back().broken != pairs_.total())) {
            loss_.timeline.push_back({tick(loss_.observed, 1000), pairs_.total()});
        }
        if (is_over(100)) {
            for (Node node = 0; node < shown_.size(); ++node) {
                if (shown_[node] != pairs_.by_source()[node]) {
                    shown_[node] = pairs_.by_source()[node];
                    loss_.sources.push_back({tick(loss_.observed, 100), node, shown_[node]});
                }
            }
        }
    }

    BrokenPairs pairs_;
    bool timelines_;
    /// Each source's last value in its timeline.
    std::vector<std::uint32_t> shown_;
    /// Its `observed` is the present time.
    Loss loss_;
};

}  // namespace

Loss measure_loss(const Trace& trace, const LossOptions& options) {
    return LossMeter(trace.network, options).measure(trace.events);
}

}  // namespace trace
