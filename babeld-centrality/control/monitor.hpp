// What one client of `monitor` has been told, and the lines that bring it up to date.
#pragma once

#include <deque>
#include <map>
#include <string>
#include <vector>

#include "control/dump.hpp"

namespace babeld {

/// A listing that starts again when it has ended. Each round gives the net changes since the last,
/// so a slow reader gets fewer lines and nothing piles up. A route comes after its neighbour and
/// goes before it, and so does a neighbour with its interface.
class Monitor : public Listing {
public:
    explicit Monitor(TableView view) : view_(view) {}

    bool append_slice(std::string& out) override;
    /// Starts a round that has an "add" line for everything, known or not.
    void start_over();

private:
    /// The table is walked twice, and a prefix is added only if both walks find it in one slot.
    /// By then it has been flushed from any slot that it had before.
    enum class Stage : std::uint8_t { links, keys, routes };

    struct Link {
        std::string text;
        /// The last round in which it existed.
        std::uint64_t round = 0;
    };
    struct Reported {
        std::optional<babel::RouteKey> key;
        std::vector<RouteSummary> routes;
    };

    void add_links(std::string& out);
    void flush_links(std::string& out);
    /// Returns the number of routes that it looked at.
    std::size_t visit(std::size_t slot, std::string& out);
    void report(Reported& reported, std::vector<RouteSummary> routes, std::string& out);
    void append(std::string& out, std::string_view verb, const Reported& reported,
                const RouteSummary& route);

    TableView view_;
    Stage stage_ = Stage::links;
    std::size_t next_slot_ = 0;
    std::uint64_t round_ = 0;
    bool repeats_all_ = false;
    /// By subject.
    std::map<std::string, Link> links_;
    /// How the lines of each neighbour's routes end.
    std::map<babel::NeighbourId, Link> via_texts_;
    /// By slot.
    std::deque<Reported> reported_;
};

}  // namespace babeld
