// The sender's journal of pages, and the receiver's count of them.
#include <doctest/doctest.h>

#include "babel/bench.hpp"
#include "babel/once/follower.hpp"
#include "babel/once/journal.hpp"
#include "babel/wire/writer.hpp"

namespace babel::test {
namespace {

using Runs = std::vector<std::pair<wire::PageNumber, int>>;

struct Pages {
    Pages() { journal.restart(random); }

    /// A page with an update for each of the `numbered` prefixes.
    wire::PageNumber say(const std::vector<std::size_t>& prefixes) {
        wire::PacketWriter writer(1400);
        for (const std::size_t number : prefixes) {
            wire::Update offer = update(1, 10);
            offer.key = numbered(number);
            writer.add(offer);
        }
        return journal.add(writer.take().at(0), now).count;
    }

    std::vector<RouteKey> remainder(wire::PageNumber page) {
        std::vector<RouteKey> keys;
        for (const wire::Tlv& tlv : journal.remainder(page)) {
            keys.push_back(std::get<wire::Update>(tlv).key);
        }
        return keys;
    }

    void read(wire::PageNumber count, std::optional<wire::PageNumber> page = {}) {
        now += 1s;
        follower.read({count, page}, now, now);
    }

    Runs request() {
        Runs runs;
        for (const auto& [first, length] : follower.take_request(now).runs) {
            runs.emplace_back(first, length);
        }
        return runs;
    }

    Time now = Time{} + 1000s;
    Random random{1};
    Journal journal;
    Follower follower;
};

}  // namespace

TEST_CASE_FIXTURE(Pages, "a page comes back without what later ones have replaced") {
    const wire::PageNumber first = say({1, 2, 3});
    const wire::PageNumber second = say({2});
    CHECK(remainder(first) == std::vector{numbered(1), numbered(3)});
    say({1, 3});
    CHECK(remainder(first).empty());
    CHECK(remainder(second) == std::vector{numbered(2)});
}

TEST_CASE_FIXTURE(Pages, "a journal knows its own numbers, and which of them it has forgotten") {
    const wire::PageNumber old = say({1});
    now += 1s;
    const wire::PageNumber fresh = say({2});
    journal.forget_before(now);
    CHECK(journal.has_issued(old));
    CHECK_FALSE(journal.holds(old));
    CHECK(journal.forgotten().last == old);
    CHECK(journal.holds(fresh));
    CHECK_FALSE(journal.has_issued(fresh + 1));
    journal.restart(random);
    CHECK_FALSE(journal.has_issued(fresh));
}

TEST_CASE_FIXTURE(Pages, "one whole answers all who asked before it began") {
    const wire::PageNumber before = say({1});
    CHECK(journal.want_whole_after(before));
    CHECK(journal.begin_whole());
    const wire::PageNumber first = say({1});
    CHECK_FALSE(journal.want_whole_after(before));
    CHECK(journal.end_whole().value_or(wire::Whole{}).first == first);
    CHECK_FALSE(journal.begin_whole());
    CHECK(journal.want_whole_after(first));
}

TEST_CASE_FIXTURE(Pages, "a follower asks for just what it lacks, also where the numbers wrap") {
    read(0xFFFFFFFE);
    const Time confirmed = now;
    read(2, 2);
    read(3);
    CHECK(request() == Runs{{0xFFFFFFFF, 3}, {3, 1}});
    read(3, 0);
    CHECK(request() == Runs{{0xFFFFFFFF, 1}, {1, 1}, {3, 1}});
    CHECK(follower.confirmed_at() == confirmed);
    for (const wire::PageNumber page : {0xFFFFFFFFU, 1U, 1U, 3U}) {
        CHECK_FALSE(follower.is_in_step());
        read(3, page);
    }
    CHECK(follower.is_in_step());
    CHECK(follower.deadline() == never);
    CHECK(follower.confirmed_at() == now);
}

TEST_CASE_FIXTURE(Pages, "a follower tells a late packet from another journal's") {
    read(100, 100);
    CHECK(follower.judge({100, 98}) == Follower::Reading::current);
    CHECK(follower.judge({99, 99}) == Follower::Reading::overtaken);
    CHECK(follower.judge({100'000}) == Follower::Reading::foreign);
}

TEST_CASE_FIXTURE(Pages, "a whole counts once all its pages are in, and only if it is new") {
    read(10);
    follower.start_over(true, now, now);
    CHECK(request() == Runs{{10, 0}});
    follower.note({10});
    CHECK_FALSE(follower.take_completion());
    read(12, 12);
    follower.note({11});
    CHECK_FALSE(follower.take_completion());
    CHECK(follower.is_stranded_by({11}));
    CHECK_FALSE(follower.is_stranded_by({10}));
    read(12, 11);
    CHECK(follower.take_completion());
    CHECK(follower.is_in_step());
}

}  // namespace babel::test
