// The Router's state in the lines of babeld's `dump` and `monitor`.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "listing.hpp"

namespace babeld {

// These lines lack the leading "add", "change" or "flush", and their end. The first two words of
// one name its subject for as long as that exists.

/// Interfaces, then neighbours.
[[nodiscard]] std::vector<std::string> link_lines(const babel::RouterStatus& status);
/// "via ADDRESS if INTERFACE", which ends the line of a learnt route.
[[nodiscard]] std::string way_through(const babel::Address& neighbour, std::string_view interface);

/// What a route's line says, besides its key and its way.
struct RouteSummary {
    babel::RouterId origin{};
    babel::NeighbourId neighbour{};
    babel::Metric metric;
    babel::Metric advertised;
    bool local = false;
    bool installed = false;

    [[nodiscard]] static RouteSummary of(const babel::RouteStatus& route);
    [[nodiscard]] std::string line(const babel::RouteKey& key, std::string_view way) const;

    friend bool operator==(const RouteSummary&, const RouteSummary&) = default;
};

void append_line(std::string& out, std::string_view verb, std::string_view line);

/// An "add" line for each interface, neighbour, local route and learnt one, in that order.
class Dump : public Listing {
public:
    explicit Dump(TableView view) : view_(view) {}

    bool append_slice(std::string& out) override;

private:
    TableView view_;
    std::optional<RouteWalk> walk_;
    bool local_ = true;
};

}  // namespace babeld
