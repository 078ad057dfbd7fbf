#include "babel/routing/denials.hpp"

namespace babel {

void Denials::add(const RouteKey& key, const Offer& offer, Time now) {
    if (offers_.size() == capacity && next_purge_ <= now) {
        next_purge_ = now + std::chrono::seconds(1);
        std::erase_if(offers_, [&](const auto& entry) { return entry.second.expiry <= now; });
    }
    offers_[{key.destination.length(), key, offer.from.id}] = offer;
    if (offers_.size() > capacity) {
        offers_.erase(std::prev(offers_.end()));
    }
}

void Denials::forget(const RouteKey& key, NeighbourId from) {
    if (!offers_.empty()) {
        offers_.erase({key.destination.length(), key, from});
    }
}

void Denials::forget(NeighbourId from) {
    std::erase_if(offers_, [&](const auto& entry) { return entry.first.from == from; });
}

std::vector<DeniedRoute> Denials::describe(const FilterIndex& filters, const Links& links,
                                           Time now) const {
    std::vector<DeniedRoute> routes;
    for (const auto& [place, offer] : offers_) {
        const Neighbour* from = links.find(offer.from);
        if (from == nullptr || offer.expiry <= now) {
            continue;
        }
        const std::string& interface = links.at(offer.from.interface).name;
        const Filter* filter =
            filters.look_up({place.key, interface, offer.router_id, from->address});
        if (filter != nullptr && !filter->metric.is_finite()) {
            routes.push_back({place.key, offer.router_id, offer.advertised, interface,
                              from->address, filter->statement});
        }
    }
    return routes;
}

}  // namespace babel
