// The Router's state in the lines of babeld's `dump` and `monitor`.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "control/listing.hpp"

namespace babeld {

[[nodiscard]] std::string host_name();
/// With three decimals.
[[nodiscard]] std::string milliseconds_text(babel::Duration duration);
/// The second word of a learnt route's line.
[[nodiscard]] std::string route_id(const babel::RouteKey& key, babel::NeighbourId from);

// These lines lack the leading "add", "change" or "flush", and the newline. The first two words
// identify the interface, neighbour or route for as long as it exists.

/// Interfaces, then neighbours.
[[nodiscard]] std::vector<std::string> link_lines(const babel::RouterStatus& status);
/// "via ADDRESS if INTERFACE", which ends the line of a learnt route.
[[nodiscard]] std::string via_text(const babel::Address& neighbour, std::string_view interface);

/// What a route's line says, besides its key and its `via_text`.
struct RouteSummary {
    babel::RouterId origin{};
    babel::NeighbourId neighbour{};
    babel::Metric metric;
    babel::Metric advertised;
    bool local = false;
    bool installed = false;

    [[nodiscard]] static RouteSummary of(const babel::RouteStatus& route);
    [[nodiscard]] std::string line(const babel::RouteKey& key, std::string_view via) const;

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
