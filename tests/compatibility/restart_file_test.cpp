// The restart file of router 2. A daemon refuses one from another boot, so this test takes the
// daemon's steps itself, on the clock of the file.
#include "state/restart_file.hpp"

#include <doctest/doctest.h>

#include <fstream>
#include <iterator>
#include <map>

#include "babel/literals.hpp"
#include "babel/router.hpp"
#include "compatibility/routers.hpp"

namespace babel::test {
namespace {

using namespace std::chrono_literals;

babeld::Handover old_handover() {
    std::ifstream file(FIXTURES "/daemon/state.restart", std::ios::binary);
    const wire::Bytes bytes(std::istreambuf_iterator<char>(file), {});
    return babeld::parse_restart_file(bytes).value();
}

TEST_CASE("an old restart file gives the sysctls, the tables and the operator's changes") {
    const babeld::Handover handover = old_handover();
    const std::map sysctls(handover.sysctls.begin(), handover.sysctls.end());
    CHECK(sysctls.at("/proc/sys/net/ipv6/conf/all/forwarding").starts_with('0'));
    CHECK(handover.tables == std::vector<std::uint32_t>{254});

    const RouteKey specific{key("2001:db8:2::/48").destination, key("2001:db8:f::/48").destination};
    CHECK(std::map(handover.overrides.begin(), handover.overrides.end()) ==
          std::map<RouteKey, Metric>{{key("10.0.0.2/32"), Metric::infinity()},
                                     {specific, Metric{7}}});
}

TEST_CASE("a router resumes from an old restart file") {
    const Snapshot snapshot = old_handover().snapshot;
    const Time now = snapshot.taken + 2s;
    REQUIRE(snapshot.id == router_id(2));
    REQUIRE(snapshot.is_fresh(now));
    CHECK(snapshot.absence == 15s);

    Router router({.id = router_id(2)}, now);
    for (const int other : {1, 3, 4}) {
        add_link(router, 2, other, now);
    }
    router.announce(key("fd00::2/128"), Metric{0}, now);
    router.resume(snapshot, now);
    const Output output = router.advance(now);

    CHECK(router.seqno() == Seqno{20581});
    const LearntRoutes expected{
        {"10.0.0.1/32", "via 10.0.0.1 metric 96"},  {"fd00::1/128", "via fe80::1 metric 96"},
        {"10.0.0.4/32", "via 10.0.0.4 metric 100"}, {"fd00::4/128", "via fe80::4 metric 100"},
        {"10.0.0.5/32", "via 10.0.0.1 metric 192"}, {"fd00::5/128", "via fe80::1 metric 192"}};
    CHECK(learnt_routes(router) == expected);
    CHECK(output.routes.size() >= expected.size());
}

}  // namespace
}  // namespace babel::test
