// Guesses what stock neighbours send through us, from the routes that they announce.
// See "Beside stock routers" in docs/reference/protocol.md.
#pragma once

#include <functional>
#include <span>

#include "babel/link/interface.hpp"
#include "babel/routing/survey.hpp"
#include "centrality/load_table.hpp"

namespace babel {

/// Replaces what `table` holds from each usable neighbour that takes no part in computing load.
/// `weight_of` says what another router is taken to send to each destination. Costs
/// O(neighbours * routes).
void estimate_contributions(std::span<const Interface> interfaces, const Survey& routes,
                            RouterId self, const std::function<Load(RouterId)>& weight_of,
                            centrality::LoadTable& table, Time now);

/// Sets each usable neighbour's `way_round`. A way so costly that nobody uses it does not show.
void find_ways_round(std::span<Interface> interfaces, const RouteTable& table, const Survey& routes,
                     Time now);

}  // namespace babel
