// Every prefix that a router knows of.
#pragma once

#include <vector>

#include "babel/routing/destination.hpp"
#include "babel/routing/key_table.hpp"

namespace babel {

using RouteTable = KeyTable<Destination>;

[[nodiscard]] std::vector<const Destination*> in_key_order(const RouteTable& table);

}  // namespace babel
