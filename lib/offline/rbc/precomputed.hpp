// Routing betweenness of sequences and sets from tables made once (Dolev et al., Algorithms 6 and 8
// to 10), for source-oblivious schemes.
//
// As printed, those for sets count a packet's survival past a monitor in both factors of a chain.
// Here no factor includes survival at its own ends, which is the same as dividing it out.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "offline/rbc/monitor.hpp"
#include "offline/rbc/routed_traffic.hpp"

namespace offline::rbc {

class Precomputed {
public:
    /// Prepares for queries among `places`: with c nodes among them or at the ends of their a arcs,
    /// that takes O(cnm) time and 8n(c^2 + 2c + a) bytes. The graph must outlive it. Throws
    /// graph::InputError, before any work, if the scheme is source-dependent or the tables would
    /// take more than `memory_limit` bytes.
    Precomputed(const RoutedTraffic& routed, std::span<const Monitor> places, double memory_limit);

    [[nodiscard]] double bytes() const;

    /// These equal `sequence_betweenness` and `set_betweenness`, and cost O(kn) and O(k^3 n) for k
    /// monitors. They throw std::out_of_range for a place that was not prepared for.
    [[nodiscard]] double sequence(std::span<const Monitor> monitors, EndPoints ends) const;
    [[nodiscard]] double set(std::span<const Monitor> monitors, EndPoints ends) const;

private:
    /// A node or an arc, as rows of the tables.
    struct Member;

    void record(const Flow& flow);
    [[nodiscard]] Member member(const Monitor& part, EndPoints ends) const;
    /// Of what is at a member's entry, keeps what the member can see.
    void keep_entering(const Member& member, Node first, std::span<double> amounts) const;
    /// For the targets from `first` on, what reaches `member`, and the chance that a packet goes on
    /// from `from` to `to`.
    void fill_reaching(const Member& member, Node first, std::span<double> out) const;
    void fill_onward(const Member& from, const Member& to, Node first, std::span<double> out) const;

    const graph::Graph& graph_;
    /// Each node's and arc's row, if it has one.
    std::vector<std::uint32_t> node_rows_;
    std::vector<std::uint32_t> arc_rows_;
    std::size_t node_row_count_ = 0;
    std::size_t arc_row_count_ = 0;

    // Every row has a number for each target, so that a query runs along rows.
    std::vector<double> received_;
    std::vector<double> sent_;
    std::vector<double> shares_;
    /// Row u * c + v: the chance that a packet at u passes v.
    std::vector<double> passes_;
};

}  // namespace offline::rbc
