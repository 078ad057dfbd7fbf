// The containers under the route table, against the standard library's.
#include "babel/routing/key_table.hpp"

#include <doctest/doctest.h>

#include <map>
#include <set>

#include "babel/random.hpp"
#include "babel/routing/small_list.hpp"

using namespace babel;

TEST_CASE("a key table finds what a map does, and a row keeps its slot") {
    struct Row {
        RouteKey key;
        Slot slot = no_slot;
    };
    Random random(1);
    KeyTable<Row> table(7);
    std::map<RouteKey, Slot> expected;
    bool same = true;
    for (int step = 0; step < 20'000; ++step) {
        const RouteKey key{Prefix::host(Address::link_local(random.next() % 500))};
        Row* found = table.find(key);
        same &= (found != nullptr ? found->slot : no_slot) ==
                (expected.contains(key) ? expected[key] : no_slot);
        // It fills and empties in turn.
        if (step / 4000 % 2 == 0 && random.next() % 4 > 0) {
            expected[key] = table[key].slot;
        } else if (found != nullptr) {
            table.erase(*found);
            expected.erase(key);
            table.shrink();
        }
    }
    CHECK(same);
    std::map<RouteKey, Slot> listed;
    for (const Row& row : table) {
        listed[row.key] = row.slot;
    }
    CHECK(listed == expected);
    CHECK(table.size() == expected.size());
    CHECK(table.end_slot() <= 500);
}

TEST_CASE("a slot set holds what a set does") {
    Random random(2);
    SlotSet slots;
    std::set<Slot> expected;
    for (int step = 0; step < 3000; ++step) {
        const auto slot = static_cast<Slot>(random.next() % 1000);
        if (step % 50 == 49) {
            const std::size_t before = expected.size();
            for (const Slot taken : slots.take(20).list()) {
                expected.erase(taken);
            }
            CHECK(before - expected.size() == std::min<std::size_t>(before, 20));
        } else if (step % 4 == 0) {
            slots.erase(slot);
            expected.erase(slot);
        } else {
            slots.insert(slot);
            expected.insert(slot);
        }
    }
    CHECK(slots.list() == std::vector(expected.begin(), expected.end()));
}

TEST_CASE("a slot is taken in its turn, though the same others keep coming") {
    for (const Slot waiting : {5U, 700U}) {
        SlotSet slots;
        slots.insert(waiting);
        for (int round = 0; round < 3; ++round) {
            slots.insert(0);
            slots.insert(1);
            std::ignore = slots.take(2);
        }
        CHECK_FALSE(slots.contains(waiting));
    }
}

TEST_CASE("a small list grows, shrinks and copies") {
    SmallList<int> list;
    for (int value = 0; value < 20; ++value) {
        list.push_back(value);
    }
    const SmallList<int> copy = list;
    CHECK(list.erase_if([](int value) { return value != 7; }) == 19);
    CHECK(std::vector(list.begin(), list.end()) == std::vector{7});
    CHECK(copy.size() == 20);
    CHECK(*(copy.end() - 1) == 19);
}
