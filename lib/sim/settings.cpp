#include "sim/settings.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include "graph/files.hpp"

namespace sim {

NodeSettings variant_settings(std::string_view name, Duration hello, bool wireless) {
    NodeSettings settings;
    auto& interface = settings.interface;
    if (name == "fixed" || name == "fast") {
        interface.hello_policy = timers::Policy::fixed;
    } else if (name == "node") {
        interface.hello_policy = timers::Policy::node;
    } else if (name == "link") {
        interface.hello_policy = timers::Policy::link;
    } else {
        throw graph::InputError("--variants: \"" + std::string(name) +
                                "\" cannot be simulated; choose among fixed, node, fast and link, "
                                "and run stock daemons in babel-lab");
    }
    interface.fast_repair = name == "fast" || name == "link";
    interface.say_once = interface.fast_repair;
    interface.hello_interval = hello;
    interface.link_quality = wireless;
    interface.split_horizon = !wireless;
    return settings;
}

babel::InterfaceSettings interface_settings(const NodeSettings& node, std::uint16_t cost) {
    auto settings = node.interface;
    settings.rxcost = {cost};
    if (settings.link_quality) {
        // Above 256, ETX multiplies the costs of the two directions (RFC 8966, appendix A.2.2).
        const double ratio = static_cast<double>(cost) / trace::nominal_cost;
        const auto rxcost = std::lround(256 * std::min(ratio, std::sqrt(ratio)));
        settings.rxcost = babel::Metric::saturated(static_cast<std::uint64_t>(rxcost));
    }
    return settings;
}

}  // namespace sim
