// The offers that the input filters have lately denied, so that the operator can ask why a route is
// missing. Routing does not depend on them.
#pragma once

#include <map>
#include <vector>

#include "babel/link/links.hpp"
#include "babel/routing/filter_index.hpp"

namespace babel {

class Denials {
public:
    /// Past it, an offer takes the place of one for a longer prefix, or is not kept.
    static constexpr std::size_t capacity = 1024;

    struct Offer {
        NeighbourRef from;
        RouterId router_id{};
        Metric advertised;
        Time expiry;
    };

    void add(const RouteKey& key, const Offer& offer, Time now);
    void forget(const RouteKey& key, NeighbourId from);
    void forget(NeighbourId from);

    /// Those that have not expired and that `filters` still deny, shortest prefix first.
    [[nodiscard]] std::vector<DeniedRoute> describe(const FilterIndex& filters, const Links& links,
                                                    Time now) const;

private:
    struct Place {
        unsigned length = 0;
        RouteKey key;
        NeighbourId from{};

        friend auto operator<=>(const Place&, const Place&) = default;
    };

    std::map<Place, Offer> offers_;
    Time next_purge_ = Time::min();
};

}  // namespace babel
