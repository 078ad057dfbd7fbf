// The parts that others take as arguments, without a Router round them.
#pragma once

#include "babel/bench.hpp"
#include "babel/wire/reader.hpp"

namespace babel::test {

/// Two interfaces at the default settings, each with one usable neighbour: fe80::1 and fe80::2.
struct Parts {
    Parts() {
        for (std::size_t index = 0; index < 2; ++index) {
            Interface& interface = links.at(links.add("eth" + std::to_string(index), {}));
            interface.up = true;
            interface.link = {address("fe80::ff")};
            // The first periodic update is beyond every test.
            interface.schedule = Schedule(4s, 16s, {}, 1h, now);
            static_cast<void>(interface.schedule.take_hello(now));
            transmitter.reset(interface.id);
            Neighbour& added = *links.add_neighbour(interface, Address::link_local(index + 1), now);
            for (const std::uint16_t seqno : {1, 2}) {
                added.receive({false, {seqno}, Centiseconds(400)}, true, interface.settings, now);
            }
            added.receive(wire::Ihu{{}, {96}, Centiseconds(1200)}, now);
            REQUIRE(added.update_link(interface.settings, now).came_up);
        }
        rib.start_selecting([](Destination&) {});
    }

    Context context() { return {now, links.base(), identity, random, output}; }
    Interface& interface(std::size_t index) { return links.interfaces()[index]; }
    Neighbour& neighbour(std::size_t index) { return interface(index).neighbours.at(0); }

    /// Learns, selects, and counts the result as told.
    Destination& learn(std::size_t from, const wire::Update& offer) {
        rib.learn(interface(from), neighbour(from), offer, context());
        Destination& destination = *rib.find(offer.key);
        REQUIRE(rib.select(destination, context()));
        change = rib.take_advert_change(destination, context());
        return destination;
    }

    /// Flushes, and takes what has left on one interface since the last call for it.
    template <class Value>
    std::vector<Value> take_sent(std::size_t index) {
        transmitter.flush(interface(index), links, rib, load, context());
        std::vector<Value> found;
        std::erase_if(output.datagrams, [&](const Datagram& datagram) {
            if (index_of(datagram.interface) != index) {
                return false;
            }
            const auto read = wire::read_packet(datagram.payload, address("fe80::ff")).value();
            for (const wire::Tlv& tlv : read.tlvs) {
                if (const auto* value = std::get_if<Value>(&tlv)) {
                    found.push_back(*value);
                }
            }
            return true;
        });
        return found;
    }

    Time now = Time{} + 1000s;
    Random random{1};
    Identity identity{self, {100}};
    Output output;
    Links links{RouterSettings{}.group, udp_port};
    Rib rib{1};
    LoadAgent load{{.id = self}};
    Transmitter transmitter;
    std::optional<Rib::AdvertChange> change;
};

}  // namespace babel::test
