#include "sim/team.hpp"

#include <doctest/doctest.h>

#include <algorithm>

namespace {

TEST_CASE("a team's members take each job once") {
    for (std::size_t jobs = 0; jobs < 9; ++jobs) {
        std::vector<int> taken(jobs);
        for (unsigned member = 0; member < 4; ++member) {
            const sim::Team team{member, 4};
            for (std::size_t own = 0; own < team.share_of(jobs); ++own) {
                ++taken.at(team.turn(own));
            }
        }
        CHECK(std::ranges::count(taken, 1) == jobs);
    }
}

TEST_CASE("what the members found is merged in order") {
    std::vector<std::string> sent;
    const sim::Team team{.gather = [&](std::string_view own) {
        sent.emplace_back(own);
        return sent;
    }};
    static_cast<void>(team.merge({{10, " a\nb"}, {2, ""}}));
    CHECK(team.merge({{3, "4 c"}}) ==
          std::map<std::size_t, std::string>{{2, ""}, {3, "4 c"}, {10, " a\nb"}});
}

}  // namespace
