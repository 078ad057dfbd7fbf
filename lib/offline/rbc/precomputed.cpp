#include "offline/rbc/precomputed.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <string>

#include "graph/files.hpp"
#include "offline/rbc/betweenness.hpp"

namespace offline::rbc {
namespace {

constexpr std::uint32_t no_row = 0xffffffff;
constexpr Node no_node = 0xffffffff;
/// A set is worked out for so many targets at once, which keeps its k^2 rows in the cache.
constexpr Node batch_size = 128;

std::string mebibytes(double bytes) {
    return std::to_string(std::llround(std::ceil(bytes / (1U << 20U)))) + " MiB";
}

/// from -= rate * x * y
void subtract(std::span<double> from, double rate, std::span<const double> x,
              std::span<const double> y) {
#pragma omp simd
    for (std::size_t at = 0; at < from.size(); ++at) {
        from[at] -= rate * x[at] * y[at];
    }
}

}  // namespace

struct Precomputed::Member {
    /// The rows of the nodes at which a packet enters and leaves it.
    std::size_t entry = 0;
    std::size_t exit = 0;
    /// `no_row` for a node.
    std::uint32_t arc_row = no_row;
    /// A node that does not see its own packets.
    Node blind = no_node;
    double rate = 1;
};

Precomputed::Precomputed(const RoutedTraffic& routed, std::span<const Monitor> places,
                         double memory_limit)
    : graph_(routed.graph()),
      node_rows_(graph_.node_count(), no_row),
      arc_rows_(2 * std::size_t{graph_.link_count()}, no_row) {
    if (routed.source_dependent()) {
        throw graph::InputError(
            "precomputing needs routes that depend on the target alone, and these depend on the "
            "source too");
    }
    const auto give_row = [](std::uint32_t& row, std::size_t& count) {
        row = row == no_row ? static_cast<std::uint32_t>(count++) : row;
    };
    for (const Monitor& place : places) {
        for (const Monitor& part : place.parts()) {
            if (part.kind == Monitor::Kind::node) {
                give_row(node_rows_[part.index], node_row_count_);
            } else {
                give_row(arc_rows_[part.index], arc_row_count_);
                give_row(node_rows_[tail(graph_, part.index)], node_row_count_);
                give_row(node_rows_[head(graph_, part.index)], node_row_count_);
            }
        }
    }
    if (bytes() > memory_limit) {
        throw graph::InputError("precomputing for " + std::to_string(node_row_count_) + " of " +
                                std::to_string(graph_.node_count()) + " nodes takes " +
                                mebibytes(bytes()) + ", and " + mebibytes(memory_limit) +
                                " may be used; name fewer nodes, or compute each query afresh");
    }
    const std::size_t targets = graph_.node_count();
    received_.resize(node_row_count_ * targets);
    sent_.resize(node_row_count_ * targets);
    shares_.resize(arc_row_count_ * targets);
    passes_.resize(node_row_count_ * node_row_count_ * targets);
    std::ignore = routed.sum(0, [&](std::span<const Flow> flows, std::span<double> /*sums*/) {
        std::ranges::for_each(flows, [&](const Flow& flow) { record(flow); });
    });
}

double Precomputed::bytes() const {
    const auto nodes = static_cast<double>(node_row_count_);
    return (nodes * nodes + 2 * nodes + static_cast<double>(arc_row_count_)) * graph_.node_count() *
           sizeof(double);
}

void Precomputed::record(const Flow& flow) {
    const auto cell = [&](std::size_t row) { return row * graph_.node_count() + flow.target; };
    std::vector<double> amounts(flow.stops.size());
    for (std::size_t at = 0; at < flow.stops.size(); ++at) {
        const Flow::Stop& stop = flow.stops[at];
        if (const std::uint32_t row = node_rows_[stop.node]; row != no_row) {
            received_[cell(row)] = amounts[at];
            sent_[cell(row)] = stop.sent;
        }
        for (const Step& step : flow.steps_from(at)) {
            amounts[step.to] += (amounts[at] + stop.sent) * step.share;
            if (arc_rows_[step.arc] != no_row) {
                shares_[cell(arc_rows_[step.arc])] = step.share;
            }
        }
    }

    std::ranges::fill(amounts, 0);
    for (std::size_t from = 0; from < flow.stops.size(); ++from) {
        const std::uint32_t from_row = node_rows_[flow.stops[from].node];
        if (from_row == no_row) {
            continue;
        }
        amounts[from] = 1;
        for (std::size_t at = from; at < flow.stops.size(); ++at) {
            if (amounts[at] == 0) {
                continue;
            }
            if (const std::uint32_t row = node_rows_[flow.stops[at].node]; row != no_row) {
                passes_[cell(from_row * node_row_count_ + row)] = amounts[at];
            }
            for (const Step& step : flow.steps_from(at)) {
                amounts[step.to] += amounts[at] * step.share;
            }
            amounts[at] = 0;
        }
    }
}

Precomputed::Member Precomputed::member(const Monitor& part, EndPoints ends) const {
    const bool is_node = part.kind == Monitor::Kind::node;
    const std::uint32_t row = (is_node ? node_rows_ : arc_rows_).at(part.index);
    if (row == no_row) {
        throw std::out_of_range("nothing was precomputed for " + name_of(graph_, part));
    }
    if (is_node) {
        return {row, row, no_row, ends == EndPoints::left_out ? part.index : no_node, part.rate};
    }
    return {node_rows_[tail(graph_, part.index)], node_rows_[head(graph_, part.index)], row,
            no_node, part.rate};
}

void Precomputed::keep_entering(const Member& member, Node first, std::span<double> amounts) const {
    if (member.arc_row != no_row) {
        const double* shares = &shares_[std::size_t{member.arc_row} * graph_.node_count() + first];
        std::transform(amounts.begin(), amounts.end(), shares, amounts.begin(),
                       std::multiplies<>());
    } else if (member.blind >= first && member.blind - first < amounts.size()) {
        amounts[member.blind - first] = 0;
    }
}

void Precomputed::fill_reaching(const Member& member, Node first, std::span<double> out) const {
    const std::size_t start = member.entry * graph_.node_count() + first;
    const double own = member.blind == no_node ? 1 : 0;
#pragma omp simd
    for (std::size_t at = 0; at < out.size(); ++at) {
        out[at] = received_[start + at] + own * sent_[start + at];
    }
    keep_entering(member, first, out);
}

void Precomputed::fill_onward(const Member& from, const Member& to, Node first,
                              std::span<double> out) const {
    const std::size_t row = from.exit * node_row_count_ + to.entry;
    std::copy_n(&passes_[row * graph_.node_count() + first], out.size(), out.begin());
    keep_entering(to, first, out);
}

double Precomputed::sequence(std::span<const Monitor> monitors, EndPoints ends) const {
    // What has passed the sequence so far, for each way of leaving its last member.
    struct Passed {
        Member member;
        std::vector<double> amounts;
    };
    std::vector<Passed> passed;
    std::vector<double> onward(graph_.node_count());
    double rate = 1;
    for (const Monitor& monitor : without_repeats(monitors)) {
        std::vector<Passed> next;
        for (const Monitor& part : monitor.parts()) {
            Passed now{member(part, ends), std::vector<double>(onward.size())};
            if (passed.empty()) {
                fill_reaching(now.member, 0, now.amounts);
            }
            for (const Passed& before : passed) {
                fill_onward(before.member, now.member, 0, onward);
                for (std::size_t target = 0; target < onward.size(); ++target) {
                    now.amounts[target] += before.amounts[target] * onward[target];
                }
            }
            next.push_back(std::move(now));
        }
        passed = std::move(next);
        rate *= monitor.rate;
    }
    double total = 0;
    for (const Passed& last : passed) {
        total += std::reduce(last.amounts.begin(), last.amounts.end());
    }
    return rate * total;
}

double Precomputed::set(std::span<const Monitor> monitors, EndPoints ends) const {
    std::vector<Member> members;
    for (const Monitor& monitor : monitors) {
        for (const Monitor& part : monitor.parts()) {
            const Member next = member(part, ends);
            const auto twin = std::ranges::find_if(members, [&](const Member& other) {
                return other.entry == next.entry && other.exit == next.exit;
            });
            if (twin == members.end()) {
                members.push_back(next);
            } else {
                twin->rate = std::max(twin->rate, next.rate);
            }
        }
    }

    const std::size_t k = members.size();
    std::vector<double> rows((k + 2) * k * batch_size);
    double seen = 0;
    for (Node first = 0; first < graph_.node_count(); first += batch_size) {
        const std::size_t width = std::min(batch_size, graph_.node_count() - first);
        // Unsampled by the monitors added so far: what reaches i, the chance of going on from i to
        // j, and that of going on from i to the end.
        const auto between = [&](std::size_t i, std::size_t j) {
            return std::span(rows).subspan((i * k + j) * width, width);
        };
        const auto before = [&](std::size_t i) { return between(k, i); };
        const auto after = [&](std::size_t i) { return between(k + 1, i); };
        for (std::size_t i = 0; i < k; ++i) {
            fill_reaching(members[i], first, before(i));
            std::ranges::fill(after(i), 1);
            for (std::size_t j = 0; j < k; ++j) {
                if (i != j) {
                    fill_onward(members[i], members[j], first, between(i, j));
                }
            }
        }
        for (std::size_t added = 0; added < k; ++added) {
            const double rate = members[added].rate;
            seen += rate * std::transform_reduce(before(added).begin(), before(added).end(),
                                                 after(added).begin(), 0.0);
            for (std::size_t i = added + 1; i < k; ++i) {
                subtract(before(i), rate, before(added), between(added, i));
                subtract(after(i), rate, between(i, added), after(added));
                for (std::size_t j = added + 1; j < k; ++j) {
                    if (i != j) {
                        subtract(between(i, j), rate, between(i, added), between(added, j));
                    }
                }
            }
        }
    }
    return seen;
}

}  // namespace offline::rbc
