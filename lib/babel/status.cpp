#include "babel/status.hpp"

#include <array>
#include <cstddef>

namespace babel {

std::string_view to_string(DownReason reason) {
    constexpr std::array<std::string_view, 8> names{
        "none",      "hellos-missed", "probes-unanswered", "multicast-lost",
        "not-heard", "flapping",      "interface-down",    "restarted"};
    return names.at(static_cast<std::size_t>(reason));
}

Counters& Counters::operator+=(const Counters& other) {
    for (const auto field : {&Counters::packets_sent, &Counters::bytes_sent, &Counters::hellos_sent,
                             &Counters::packets_received, &Counters::malformed_packets,
                             &Counters::malformed_tlvs, &Counters::probes_sent,
                             &Counters::false_alarms, &Counters::false_downs, &Counters::wakes}) {
        this->*field += other.*field;
    }
    return *this;
}

}  // namespace babel
