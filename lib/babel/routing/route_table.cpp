#include "babel/routing/route_table.hpp"

#include <algorithm>

namespace babel {

std::vector<const Destination*> in_key_order(const RouteTable& table) {
    std::vector<const Destination*> entries;
    entries.reserve(table.size());
    for (const Destination& destination : table) {
        entries.push_back(&destination);
    }
    std::sort(entries.begin(), entries.end(),
              [](const Destination* a, const Destination* b) { return a->key < b->key; });
    return entries;
}

}  // namespace babel
