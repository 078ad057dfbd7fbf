// Which reports are believed and passed on.
#include "babel/load/relay.hpp"

#include "babel/parts/parts.hpp"
#include "babel/wire/profile.hpp"

namespace babel::test {
namespace {

struct Storm : Parts {
    Storm() {
        neighbour(0).peer.capabilities = neighbour(1).peer.capabilities = wire::can_load;
        for (std::uint64_t number = 1000; number < 2000; ++number) {
            hear(RouterId{number});
        }
    }

    void hear(RouterId from, std::vector<RouterId> named = {}) {
        ReportRelay::News news;
        const std::string profile = wire::write_profile({.neighbours = std::move(named)});
        relay.receive(links.interfaces(), neighbour(0),
                      {from, 1, wire::Seconds(0xFFFF), 1, profile}, routes, news, now);
    }

    void route_to(RouterId id) { routes.set_next_hops(id, {&neighbour(0).ref.id, 1}); }

    /// All that a newcomer on the other interface would be told.
    std::set<RouterId> passed_on() {
        relay.review(links.interfaces(), routes, links.base(), now);
        std::vector<wire::Item> items;
        relay.take_items(interface(1), true, items, now);
        std::set<RouterId> origins;
        for (const wire::Item& item : items) {
            origins.insert(std::get<wire::LoadReport>(item).origin);
        }
        return origins;
    }

    ReportRelay relay{self};
    centrality::LoadTable routes{self};
};

}  // namespace

TEST_CASE_FIXTURE(Storm, "reports that nothing vouches for are neither counted nor passed on") {
    CHECK(passed_on().empty());
    CHECK(relay.directory().reports().empty());
}

TEST_CASE_FIXTURE(Storm, "a report that came before its route waits for it, but not for good") {
    route_to(RouterId{1999});
    CHECK(passed_on() == std::set{RouterId{1999}});
    now += 360 * links.base();
    static_cast<void>(passed_on());
    route_to(RouterId{1998});
    CHECK(passed_on() == std::set{RouterId{1999}});
}

TEST_CASE_FIXTURE(Storm, "a report goes with its route") {
    route_to(origin);
    hear(origin);
    CHECK(passed_on() == std::set{origin});
    routes.set_next_hops(origin, {});
    CHECK(passed_on().empty());
    now += 360 * links.base();
    CHECK(passed_on().empty());
    CHECK(relay.directory().reports().empty());
}

TEST_CASE_FIXTURE(Storm, "a neighbour vouches for itself, and for those that it names") {
    neighbour(0).router_id = origin;
    hear(other_origin);
    hear(origin, {other_origin});
    CHECK(passed_on() == std::set{origin, other_origin});
}

TEST_CASE_FIXTURE(Storm, "a chain of made-up routers is cut short") {
    route_to(origin);
    hear(origin, {RouterId{5000}});
    for (std::uint64_t number = 5000; number < 6000; ++number) {
        hear(RouterId{number}, {RouterId{number + 1}});
    }
    CHECK(passed_on().size() == 1 + ReportRelay::max_named);
}

}  // namespace babel::test
