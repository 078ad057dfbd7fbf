#include "babel/parts/parts.hpp"

namespace babel::test {

TEST_CASE_FIXTURE(Parts,
                  "Identity: a request raises a trusted seqno by one, however much it asks") {
    CHECK_FALSE(identity.raise_seqno({500}, neighbour(0).allowed, 1s, now));
    CHECK(identity.seqno() == Seqno{101});
}

TEST_CASE_FIXTURE(Parts, "Identity: a doubted seqno takes what is asked for, during six minutes") {
    identity.doubt_seqno(random, now);
    CHECK(identity.raise_seqno({500}, neighbour(0).allowed, 1s, now + 5min));
    CHECK(identity.seqno() == Seqno{500});
    CHECK_FALSE(identity.raise_seqno({900}, neighbour(0).allowed, 1s, now + 6min));
    CHECK(identity.seqno() == Seqno{501});
}

TEST_CASE_FIXTURE(Parts, "Identity: a doubted seqno is checked three times") {
    identity.check_soon(1s, now);
    CHECK(identity.deadline() == never);
    identity.doubt_seqno(random, now);
    identity.check_soon(1s, now);
    for (int check = 0; check < 3; ++check) {
        REQUIRE(identity.deadline() == now + 1500ms);
        now += 1500ms;
        identity.note_checked(target(), 1s, now);
    }
    CHECK(identity.deadline() == never);
}

TEST_CASE_FIXTURE(Parts, "Identity: the retraction of the checked prefix makes it jump once") {
    identity.doubt_seqno(random, now);
    identity.note_checked(target(), 1s, now);
    CHECK_FALSE(identity.note_retraction(key("fd00::1"), now));
    CHECK(identity.note_retraction(target(), now));
    CHECK_FALSE(identity.note_retraction(target(), now));
    CHECK(identity.seqno() == Seqno{100 + 32704});
}

TEST_CASE_FIXTURE(Parts, "Identity: a duplicate id is reported once a minute, and no withdrawal") {
    identity.note_withdrawal(1s, now);
    CHECK_FALSE(identity.note_foreign_update(true, now + 15s));
    CHECK(identity.note_foreign_update(true, now + 16s));
    CHECK_FALSE(identity.note_foreign_update(false, now + 75s));
    CHECK(identity.note_foreign_update(false, now + 76s));
    CHECK(identity.duplicate_ids() == 3);
}

}  // namespace babel::test
