// Putting routes and load into pages, and sending lost ones again. See "Saying it once" in
// docs/reference/protocol.md.
#include <algorithm>
#include <utility>

#include "babel/send/packets.hpp"
#include "babel/send/transmitter.hpp"
#include "babel/wire/writer.hpp"

namespace babel {
namespace {

/// What one request can have queued.
constexpr std::uint32_t max_pages_asked = 1024;

bool is_missing_something(const Neighbour& neighbour) {
    return neighbour.follower.deadline() != never && neighbour.is_usable() &&
           neighbour.follows_pages();
}

}  // namespace

void Transmitter::choose_mode(Interface& interface, const Context& context) {
    using Mode = Journal::Mode;
    bool followers = false;
    bool others = false;
    for (const Neighbour& neighbour : interface.neighbours) {
        followers |= neighbour.follows_pages();
        others |= !neighbour.follows_pages() && neighbour.hellos().ever_heard();
    }
    const Mode mode = !followers || !interface.settings.say_once ? Mode::off
                      : others                                   ? Mode::periodic
                                                                 : Mode::once;
    Journal& journal = interface.journal;
    if (mode == journal.mode()) {
        return;
    }
    if ((mode == Mode::once || journal.says_once()) && interface.usable_count() > 0) {
        // Every route is to be told with its new interval.
        interface.schedule.add_dump(context.now);
    }
    journal.set_mode(mode, context.random);
}

void Transmitter::note_drift(Rib& rib) {
    if (!rib.drifted().empty()) {
        const SlotSet drifted = std::exchange(rib.drifted(), {});
        for (Outbox& outbox : outboxes_) {
            outbox.drifted().insert(drifted);
        }
    }
}

void Transmitter::add_drifted(const Interface& interface, Rib& rib, Time now) {
    const SlotSet drifted = std::exchange(outbox_of(interface).drifted(), {});
    if (!interface.journal.says_once()) {
        return;
    }
    for (const Slot slot : drifted.list()) {
        if (const Destination* destination = rib.at(slot);
            destination != nullptr &&
            rib.is_visible(destination->key, destination->triggered, interface)) {
            outbox_of(interface).parcel_for({}, now).updates.insert(slot);
        }
    }
}

Time Transmitter::missing_due(const Interface& interface) {
    Time earliest = never;
    for (const Neighbour& neighbour : interface.neighbours) {
        if (is_missing_something(neighbour)) {
            earliest = std::min(earliest, neighbour.follower.deadline());
        }
    }
    return earliest;
}

void Transmitter::receive(Interface& interface, const wire::Missing& missing,
                          const Context& context) {
    Journal& journal = interface.journal;
    const Time due = interface.repair_by(context.now);
    std::uint32_t left = max_pages_asked;
    for (const auto& [first, length] : missing.runs) {
        if (!journal.has_issued(first)) {
            continue;
        }
        if (length == 0) {
            if (journal.want_whole_after(first)) {
                interface.schedule.add_dump(
                    interface.is_crowded() ? due : interface.shortly(context.random, context.now));
            }
        } else if (!journal.holds(first)) {
            interface.feed.tells_forgotten = true;
            interface.feed.send_by(due);
        } else {
            for (wire::PageNumber page = first;
                 page - first < length && journal.holds(page) && left > 0; ++page, --left) {
                outbox_of(interface).parcel_for({}, due).repeats.insert(page);
            }
        }
    }
}

void Transmitter::add_containers(Interface& interface, std::vector<wire::Item> items,
                                 Parcel& parcel, Time now) const {
    const auto add = [&](std::vector<wire::Tlv>& tlvs, std::vector<wire::Item> some) {
        for (wire::Extension& container : wire::pack(
                 std::move(some), interface.capabilities(capabilities_), interface.feed.serial)) {
            tlvs.emplace_back(std::move(container));
        }
    };
    std::vector<wire::Item> statements;
    if (interface.journal.is_kept()) {
        const auto rest =
            std::stable_partition(items.begin(), items.end(), std::not_fn(wire::is_statement));
        statements.assign(std::move_iterator(rest), std::move_iterator(items.end()));
        items.erase(rest, items.end());
    }
    if (std::exchange(interface.feed.tells_forgotten, false)) {
        items.emplace_back(interface.journal.forgotten());
    }
    const Duration nearly = interface.is_crowded() ? interface.base() : interface.base() / 8;
    for (Neighbour& neighbour : interface.neighbours) {
        // A request that is nearly due saves a packet by going now.
        if (is_missing_something(neighbour) && neighbour.follower.deadline() <= now + nearly) {
            items.emplace_back(neighbour.follower.take_request(now + 2 * nearly));
        }
    }
    if (interface.settings.say_once) {
        parcel.leading.emplace_back(interface.journal.digest());
    }
    add(parcel.leading, std::move(items));
    if (!statements.empty()) {
        add(parcel.statements, std::move(statements));
    }
}

std::vector<wire::Bytes> Transmitter::write(Interface& interface, const Recipient& to,
                                            Parcel& parcel, std::vector<wire::Update> updates,
                                            Time now) const {
    constexpr std::size_t room = wire::PacketWriter::ack_request_size;
    Journal& journal = interface.journal;
    if (!journal.is_kept()) {
        const bool plain = updates.empty() && parcel.requests.empty();
        parcel.repeats = {};
        return write_packets(interface, parcel.leading, updates, parcel.requests, plain ? 0 : room);
    }
    const std::uint8_t capabilities = interface.capabilities(capabilities_);
    Seqno& serial = interface.feed.serial;
    for (wire::Update& update : updates) {
        update.interval = !to && journal.says_once() ? wire::Update::for_good : update.interval;
    }
    std::vector<wire::Tlv> closing;
    if (const std::optional<wire::Whole> whole =
            std::exchange(parcel.ends_whole, false) ? journal.end_whole() : std::nullopt) {
        closing.emplace_back(wire::pack({*whole}, capabilities, serial).front());
    }
    const std::vector<Slot> repeats = std::exchange(parcel.repeats, {}).list();

    std::vector<wire::Bytes> pages = write_packets(interface, std::exchange(parcel.statements, {}),
                                                   updates, closing, room + wire::Digest::max_size);
    for (wire::Bytes& page : pages) {
        const wire::Digest heading = to ? journal.digest() : journal.add(page, now);
        wire::PacketWriter::prepend_to(page, heading);
        if (heading.page) {
            parcel.repeats.insert(*heading.page);
        }
    }
    for (const wire::PageNumber page : repeats) {
        if (!journal.holds(page)) {
            continue;
        }
        // A part of a page takes no more room than the page did.
        wire::PacketWriter writer(0xFFFF);
        writer.add(wire::Digest{journal.digest().count, page});
        for (wire::Tlv& tlv : journal.remainder(page)) {
            if (auto* container = std::get_if<wire::Extension>(&tlv)) {
                container->capabilities = capabilities;
                container->serial = serial = serial.next();
            }
            writer.add(tlv);
        }
        pages.push_back(std::move(writer.take().front()));
        parcel.repeats.insert(page);
        ++interface.counters.pages_repeated;
    }
    if (!to) {
        parcel.updates = {};
        parcel.unknown.clear();
    }

    std::vector<wire::Bytes> packets = write_packets(interface, parcel.leading, {}, {}, room);
    join(interface, packets, std::move(pages), room);
    join(interface, packets, write_packets(interface, {}, {}, parcel.requests, room), room);
    return packets;
}

}  // namespace babel
