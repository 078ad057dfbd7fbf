// Measures the traffic that enters the Babel network at this router, from the kernel's counters.
#pragma once

#include <optional>

#include "babel/types.hpp"
#include "config/config.hpp"
#include "kernel/devices.hpp"

namespace babeld {

/// That is what leaves by the Babel interfaces, less transit. The kernel does not count transit:
/// it is taken to be the packets forwarded, less those that other interfaces with an address
/// carried.
class TrafficMeter {
public:
    TrafficMeter(const config::Config& config, const Devices& devices)
        : config_(config), devices_(devices) {}

    /// Kilobits a second since the last call. Unset for the first, and when counters started anew.
    [[nodiscard]] std::optional<double> sample(babel::Time now);

private:
    struct Reading {
        babel::Time time;
        double bytes_sent = 0;
        double packets_sent = 0;
        double packets_forwarded = 0;
        double edge_packets = 0;
    };

    [[nodiscard]] Reading read(babel::Time now) const;

    const config::Config& config_;
    const Devices& devices_;
    std::optional<Reading> last_;
};

}  // namespace babeld
