#include "babel/parts/parts.hpp"

namespace babel::test {

TEST_CASE_FIXTURE(Parts, "Transmitter: an update says what is true when it leaves") {
    const Destination& destination = learn(0, update(1, 100));
    transmitter.trigger_updates(destination, change.value(), rib, links, context());
    CHECK(transmitter.deadline(links) == now);
    learn(0, update(1, 50));
    CHECK(take_sent<wire::Update>(1).at(0).metric == Metric{146});
    CHECK(take_sent<wire::Update>(0).empty());
}

TEST_CASE_FIXTURE(Parts, "Transmitter: an urgent update is repeated until it is acknowledged") {
    transmitter.announce(interface(1), {}, learn(0, update(1, 100)), context());
    CHECK(take_sent<wire::Update>(1).size() == 1);
    now = transmitter.deadline(links);
    const auto again = take_sent<wire::AckRequest>(1);
    transmitter.receive(neighbour(1), {again.at(0).opaque}, now);
    now += 10s;
    CHECK(take_sent<wire::Update>(1).empty());
}

TEST_CASE_FIXTURE(Parts, "Transmitter: 4096 answers can be deferred") {
    for (std::uint16_t opaque = 0; opaque <= 4096; ++opaque) {
        transmitter.defer_answer(neighbour(0).ref, {opaque});
    }
    CHECK(take_sent<wire::Ack>(0).empty());
    transmitter.send_deferred_answers(links, now);
    CHECK(take_sent<wire::Ack>(0).size() == 4096);
    CHECK(transmitter.refused().replies == 1);
}

}  // namespace babel::test
