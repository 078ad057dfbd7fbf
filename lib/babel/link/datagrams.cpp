#include "babel/link/datagrams.hpp"

namespace babel {
namespace {

void note_wrong_key(Interface& interface, const Address& source, const Context& context) {
    if (Neighbour* neighbour = interface.find(source)) {
        neighbour->note_wrong_key(context.now);
    }
    if (interface.next_key_warning <= context.now) {
        interface.next_key_warning = context.now + std::chrono::minutes(1);
        context.output.events.push_back({NeighbourEvent::Kind::wrong_key, interface.id, source});
    }
}

bool authenticate(Interface& interface, const Address& source, const Recipient& to,
                  std::span<const std::uint8_t> payload, const Context& context) {
    using Verdict = Authenticator::Verdict;
    if (interface.settings.keys.empty()) {
        return true;
    }
    Authenticator::Result result = interface.authenticator.check(
        payload, interface.settings.keys, {source, to.value_or(interface.group), interface.port},
        context.random, context.now);
    if (!result.reply.empty()) {
        emit(interface, source, std::move(result.reply), context);
    }
    if (result.verdict == Verdict::introduced) {
        // It has probably dropped our Hellos so far, as we have its.
        interface.schedule.add_hello(interface.shortly(context.random, context.now));
    } else if (result.verdict != Verdict::accepted) {
        ++(result.verdict == Verdict::stale ? interface.counters.stale_packets
                                            : interface.counters.unauthenticated_packets);
        if (result.verdict != Verdict::stale && !interface.settings.accept_bad_signatures) {
            note_wrong_key(interface, source, context);
        }
        return interface.settings.accept_bad_signatures;
    }
    return true;
}

}  // namespace

std::optional<wire::Packet> accept(Interface& interface, const Address& source, const Recipient& to,
                                   std::span<const std::uint8_t> payload, const Context& context) {
    if (!interface.up || source == interface.link.link_local) {
        return std::nullopt;
    }
    ++interface.counters.packets_received;
    if (source.is_link_local() && !authenticate(interface, source, to, payload, context)) {
        return std::nullopt;
    }
    std::optional<wire::Packet> packet =
        source.is_link_local() ? wire::read_packet(payload, source) : std::nullopt;
    if (packet) {
        interface.counters.malformed_tlvs += packet->malformed_tlvs;
    } else {
        ++interface.counters.malformed_packets;
    }
    return packet;
}

void emit(Interface& interface, const Recipient& to, wire::Bytes payload, const Context& context) {
    if (!interface.settings.keys.empty()) {
        interface.authenticator.sign(
            payload, interface.settings.keys,
            {interface.link.link_local, to.value_or(interface.group), interface.port},
            context.random);
    }
    ++interface.counters.packets_sent;
    interface.counters.bytes_sent += payload.size();
    context.output.datagrams.push_back({interface.id, to, std::move(payload)});
}

}  // namespace babel
