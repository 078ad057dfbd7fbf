// What has happened to links and routes since the start, as far back as there is room.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <map>
#include <string>
#include <variant>
#include <vector>

#include "babel/output.hpp"

namespace babeld {

class History {
public:
    /// Of each kind, so that a large change to the table hides neither its cause nor a new gateway.
    static constexpr std::size_t capacity = 1024;
    /// How long a neighbour that has left the table is still told of.
    static constexpr babel::Duration mourning = std::chrono::hours(1);

    struct Link {
        std::string interface;
        babel::Address neighbour;

        friend auto operator<=>(const Link&, const Link&) = default;
    };
    struct LinkChange {
        Link link;
        /// "up", "down", "suspect" or "heard-again".
        const char* state;
        babel::DownReason reason;
    };
    struct Entry {
        std::uint64_t number = 0;
        babel::Time time;
        std::variant<LinkChange, babel::Reroute> change;
    };
    /// The last time that a link went down.
    struct Loss {
        babel::Time time;
        babel::DownReason reason;
        /// When its neighbour left the table, unless the link has been up since.
        babel::Time forgotten = babel::never;
    };

    void record(const babel::NeighbourEvent& event, const std::string& interface, babel::Time now);
    /// Also logs the change of a default route.
    void record(const babel::Reroute& reroute, babel::Time now);

    /// Oldest first. Valid until the next `record`.
    [[nodiscard]] std::vector<const Entry*> entries() const;
    /// Entries for which there was no more room.
    [[nodiscard]] std::uint64_t dropped() const { return dropped_; }
    [[nodiscard]] std::uint64_t routes_changed() const { return routes_changed_; }
    [[nodiscard]] const std::map<Link, Loss>& losses() const { return losses_; }

private:
    enum Kind : std::uint8_t { links, default_routes, other_routes, kinds };

    void append(Kind kind, Entry entry);

    std::array<std::deque<Entry>, kinds> entries_;
    std::map<Link, Loss> losses_;
    std::uint64_t count_ = 0;
    std::uint64_t dropped_ = 0;
    std::uint64_t routes_changed_ = 0;
};

}  // namespace babeld
