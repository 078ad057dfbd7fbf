// The index against the plain list, which it must equal.
#include "babel/routing/filter_index.hpp"

#include <doctest/doctest.h>

#include <random>

#include "babel/literals.hpp"

namespace babel::test {

TEST_CASE("an index of filters gives the metric of the first that matches") {
    std::vector<Prefix> prefixes;
    for (const char* text : {"::/0", "fd00::/8", "fd00::/64", "fd00:1::/32", "fd00::1/128",
                             "0.0.0.0/0", "10.0.0.0/8", "10.1.0.0/16", "10.1.0.1/32", "::/8"}) {
        prefixes.push_back(key(text).destination);
    }
    std::mt19937 random(1);
    for (int round = 0; round < 500; ++round) {
        std::vector<Filter> filters(random() % 8);
        std::uint16_t metric = 0;
        for (Filter& filter : filters) {
            filter.metric = {++metric};
            if (random() % 2 != 0) {
                filter.destination.within = prefixes[random() % prefixes.size()];
            }
            filter.destination.min_length = random() % 2 == 0 ? 0 : 16;
            if (random() % 2 == 0) {
                filter.interface = random() % 2 == 0 ? "eth0" : "*1";
            }
            if (random() % 4 == 0) {
                filter.origin = RouterId{1 + random() % 2};
            }
            if (random() % 4 == 0) {
                filter.neighbour = Address::link_local(1 + random() % 2);
            }
        }
        const FilterIndex index(filters);
        for (const Prefix& prefix : prefixes) {
            for (const char* name : {"eth0", "eth1"}) {
                const Subject subject{{prefix}, name, RouterId{1}, Address::link_local(2)};
                const Filter* first = first_match(filters, subject);
                REQUIRE(index.metric_for(subject) == (first ? first->metric : Metric{}));
            }
        }
    }
}

}  // namespace babel::test
