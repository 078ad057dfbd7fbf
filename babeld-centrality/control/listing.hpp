// Text about the route table, made in slices so that routing goes on between them.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "babel/router.hpp"

namespace babeld {

/// The Router's table, and how much of it to list at a time.
struct TableView {
    /// Looking at this many keys is about the work of one route.
    static constexpr std::size_t keys_for_a_route = 8;

    const babel::Router& router;
    /// About how many routes a slice covers.
    std::size_t slice_size;

    [[nodiscard]] std::size_t end_slot() const { return router.table().end_slot(); }
    /// Null if the slot is free, or beyond the end.
    [[nodiscard]] const babel::Destination* at(std::size_t slot) const {
        return slot < end_slot() ? router.table().at(static_cast<babel::Slot>(slot)) : nullptr;
    }
};

/// The Router may change between slices. Each prefix is shown as it is when its turn comes.
class Listing {
public:
    Listing() = default;
    Listing(const Listing&) = delete;
    Listing& operator=(const Listing&) = delete;
    virtual ~Listing() = default;

    /// Appends a slice, which may be empty. False if that was the last.
    virtual bool append_slice(std::string& out) = 0;
};

/// Goes through the routes in the order of their keys, and never sorts them all at once. It lists
/// no prefix twice, and misses none that is there throughout.
class RouteWalk {
public:
    struct Row : babel::RouteStatus {
        /// Empty for a local route. Valid until the next slice.
        std::string_view interface_name;
    };

    /// With `wanted`, only the routes of the longest destination that holds it.
    explicit RouteWalk(TableView view, std::optional<babel::Prefix> wanted = {});

    /// Empty while the keys of a large table are still being gathered.
    [[nodiscard]] std::vector<Row> next_slice();
    [[nodiscard]] bool done() const { return next_slot_ == end_slot_ && keys_.empty(); }

private:
    void gather(const babel::RouteKey& key);
    [[nodiscard]] std::string_view interface_of(babel::NeighbourId neighbour);

    TableView view_;
    std::optional<babel::Prefix> wanted_;
    std::size_t next_slot_ = 0;
    std::size_t end_slot_;
    /// A heap, with the least on top.
    std::vector<babel::RouteKey> keys_;
    std::optional<babel::RouteKey> last_;
    /// By neighbour, since an interface's id may pass to another between slices.
    std::map<babel::NeighbourId, std::string> interfaces_;
};

}  // namespace babeld
