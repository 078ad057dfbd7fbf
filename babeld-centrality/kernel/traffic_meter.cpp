#include "kernel/traffic_meter.hpp"

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <memory>
#include <utility>

#include "config/interface.hpp"

namespace babeld {
namespace {

/// A file that is missing, as without IPv6, has no lines.
template <typename Visit>
void for_each_line(const char* path, Visit visit) {
    const auto close = [](std::FILE* open) { std::fclose(open); };
    const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path, "re"), close);
    char line[1024];
    while (file && std::fgets(line, sizeof line, file.get()) != nullptr) {
        visit(line);
    }
}

double packets_forwarded() {
    double total = 0;
    double count = 0;
    for_each_line("/proc/net/snmp", [&](const char* line) {
        total += std::sscanf(line, "Ip: %*f %*f %*f %*f %*f %lf", &count) == 1 ? count : 0;
    });
    for_each_line("/proc/net/snmp6", [&](const char* line) {
        total += std::sscanf(line, "Ip6OutForwDatagrams %lf", &count) == 1 ? count : 0;
    });
    return total;
}

/// A bridge's ports have no address, so a packet on the bridge counts once.
bool leads_to_hosts(const Device& device) {
    return device.name != "lo" &&
           std::any_of(device.addresses.begin(), device.addresses.end(),
                       [](const DeviceAddress& entry) {
                           return !babel::Prefix::host(entry.address).is_martian();
                       });
}

}  // namespace

TrafficMeter::Reading TrafficMeter::read(babel::Time now) const {
    Reading reading{.time = now, .packets_forwarded = packets_forwarded()};
    for_each_line("/proc/net/dev", [&](const char* line) {
        char name[17];
        double received = 0;
        double bytes = 0;
        double sent = 0;
        if (std::sscanf(line, " %16[^:]: %*f %lf %*f %*f %*f %*f %*f %*f %lf %lf", name, &received,
                        &bytes, &sent) != 4) {
            return;
        }
        if (config::is_configured(config_, name)) {
            reading.bytes_sent += bytes;
            reading.packets_sent += sent;
        } else if (const Device* device = devices_.find(name);
                   device != nullptr && leads_to_hosts(*device)) {
            reading.edge_packets += received + sent;
        }
    });
    return reading;
}

std::optional<double> TrafficMeter::sample(babel::Time now) {
    const Reading latest = read(now);
    const std::optional<Reading> before = std::exchange(last_, latest);
    if (!before || now <= before->time) {
        return std::nullopt;
    }
    const double bytes = latest.bytes_sent - before->bytes_sent;
    const double sent = latest.packets_sent - before->packets_sent;
    const double edge = latest.edge_packets - before->edge_packets;
    if (bytes < 0 || sent < 0 || edge < 0) {
        return std::nullopt;
    }
    const double transit =
        std::clamp(latest.packets_forwarded - before->packets_forwarded - edge, 0.0, sent);
    const double own_bytes = sent == 0 ? 0 : bytes * (1 - transit / sent);
    return own_bytes * 8 / 1000 / std::chrono::duration<double>(now - before->time).count();
}

}  // namespace babeld
