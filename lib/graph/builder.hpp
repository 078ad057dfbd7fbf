// What the readers of all formats share: a graph put together from a file's untidy records.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "graph/read.hpp"

namespace graph {

class Builder {
public:
    Builder() = default;
    explicit Builder(Direction direction) : direction_(direction) {}

    /// For formats that list their nodes. Call it before any `add_link`.
    void declare_node(std::string_view name);
    /// Drops a self-loop, and keeps the smallest weight of links between the same two nodes.
    void add_link(std::string_view a, std::string_view b, double weight);
    void note(std::string text) { notes_.push_back(std::move(text)); }

    /// Throws InputError if there is no node.
    [[nodiscard]] Topology finish(const std::string& source) &&;

private:
    Node node(std::string_view name);
    void note_lookalikes();
    void sort_numeric_names();

    Direction direction_ = Direction::undirected;
    std::vector<std::string> names_;
    std::unordered_map<std::string, Node> nodes_;
    std::vector<Link> links_;
    std::unordered_map<std::uint64_t, LinkId> link_of_pair_;
    std::vector<std::string> notes_;
    std::size_t declared_ = 0;
    std::size_t repeated_nodes_ = 0;
    std::size_t self_loops_ = 0;
    std::size_t merged_links_ = 0;
};

/// Where `wanted` is among `names`, in any letter case; for an empty `wanted`, the first usual name
/// of a weight.
[[nodiscard]] std::optional<std::size_t> find_weight(const std::vector<std::string>& names,
                                                     const std::string& wanted);

/// Says that `find_weight` found nothing, and what could be chosen.
[[nodiscard]] std::string no_such_weight(const std::vector<std::string>& names,
                                         const std::string& wanted);

/// A number from 1e-15 to 1e15.
[[nodiscard]] std::optional<double> parse_weight(std::string_view text);

/// Says why `parse_weight` refused `text`.
[[nodiscard]] std::string bad_weight(std::string_view text);

/// The readers. `text` is decoded already.
void read_edge_list(std::string_view text, const std::string& source, const ReadOptions& options,
                    Builder& builder);
void read_graphml(std::string_view text, const std::string& source, const ReadOptions& options,
                  Builder& builder);
void read_netjson(std::string_view text, const std::string& source, const ReadOptions& options,
                  Builder& builder);

}  // namespace graph
