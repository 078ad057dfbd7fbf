// What one client of `monitor` has been told, and the lines that bring it up to date.
#pragma once

#include <array>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "control/dump.hpp"

namespace babeld {

/// A listing that starts again when it has ended. Each round gives the net changes since the last,
/// so a slow reader gets fewer lines and nothing piles up. A route comes after its neighbour and
/// goes before it, and so does a neighbour with its interface.
///
/// Monitors share what they have reported, page by page, as far as it is the same. So many take
/// little more memory than one.
class Monitor : public Listing {
public:
    /// All the monitors of one Router. It must outlive them.
    using Group = std::vector<const Monitor*>;

    Monitor(TableView view, Group& group);
    ~Monitor() override;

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

        friend bool operator==(const Reported&, const Reported&) = default;
    };
    static constexpr std::size_t page_size = 16;
    using Page = std::array<Reported, page_size>;

    void add_links(std::string& out);
    void flush_links(std::string& out);
    /// Returns the number of routes that it looked at.
    std::size_t visit(std::size_t slot, std::string& out);
    void report(const Reported& reported, const std::vector<RouteSummary>& routes,
                std::string& out);
    /// Copies the slot's page first if that is shared.
    void record(std::size_t slot, Reported reported);
    /// Gives our page up for another monitor's equal one.
    void share(std::size_t page);
    void append(std::string& out, std::string_view verb, const Reported& reported,
                const RouteSummary& route);

    TableView view_;
    Group& group_;
    Stage stage_ = Stage::links;
    std::size_t next_slot_ = 0;
    std::uint64_t round_ = 0;
    bool repeats_all_ = false;
    /// By subject.
    std::map<std::string, Link> links_;
    /// How the lines of each neighbour's routes end.
    std::map<babel::NeighbourId, Link> via_texts_;
    /// By slot.
    std::vector<std::shared_ptr<Page>> pages_;
    /// The page that is being visited has changed.
    bool page_changed_ = false;
};

}  // namespace babeld
