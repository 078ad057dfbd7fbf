#include "babel/link/link_cost.hpp"

#include <cmath>

namespace babel {
namespace {

constexpr unsigned suspect_rxcost = suspect_jump * 4 / 3;

/// Appendix A.2.2. A cost below 256 is an operator's choice rather than a count of transmissions.
/// It is treated as babeld treats it, so that a configuration gives the same metrics.
Metric both_ways(Metric txcost, Metric rxcost) {
    constexpr Metric lossless{256};
    if (std::max(txcost, rxcost) < lossless) {
        return txcost;
    }
    const std::uint64_t there = std::max(txcost, lossless).value;
    return Metric::saturated((there * std::max(rxcost, lossless).value + 128) / 256);
}

}  // namespace

/// Appendix A.2.2.
Metric LinkCost::expected_transmissions(const HelloHistory& hellos,
                                        const InterfaceSettings& settings) {
    // Each step of the cost moves routes all over the network, so small ones are not taken.
    const double delivery = std::max(hellos.delivery(), 1.0 / 16);
    if (delivery == 1 || std::abs(std::log2(delivery / delivery_)) > 0.25) {
        delivery_ = delivery;
    }
    // Without probes, a run of misses is the only sign of a failure: double for each but the first.
    const unsigned run =
        settings.fast_repair ? 1 : std::clamp(hellos.missed(), 1U, etx_missed_limit);
    const auto cost = static_cast<std::uint64_t>(std::lround(settings.rxcost.value / delivery_));
    return Metric::saturated(cost << (run - 1));
}

LinkStatus LinkCost::update(LinkStatus status, bool way_round, Metric txcost,
                            const HelloHistory& hellos, const InterfaceSettings& settings,
                            Time now) {
    rxcost_ = status == LinkStatus::unheard ? Metric::infinity()
              : settings.link_quality       ? expected_transmissions(hellos, settings)
                                            : settings.rxcost;
    Metric cost = Metric::infinity();
    const bool works = status >= LinkStatus::suspect;
    if (works && rxcost_.is_finite()) {
        cost = std::max(settings.link_quality ? both_ways(txcost, rxcost_) : txcost, Metric{1});
        cost = fixed.value_or(cost + delay.update_penalty(settings.delay, now));
    }
    if (total_.is_finite() && !cost.is_finite()) {
        damper_.went_down(settings.hello_interval, now);
    } else if (!total_.is_finite() && cost.is_finite() && settings.fast_repair) {
        damper_.came_up(settings.hello_interval, now);
    }
    total_ = cost + damping();
    // The neighbour may still hear us, and should avoid the link too. ETX multiplies what we say.
    const unsigned factor = settings.link_quality ? std::max<unsigned>(txcost.value, 256) : 256;
    const bool suspect = status == LinkStatus::suspect && way_round;
    suspicion_ = Metric::saturated(suspect ? suspect_rxcost * 256 / factor : 0);
    // A neighbour that is heard again gets time to bring its routes up to date.
    const bool recovering = avoided_ && status == LinkStatus::up && now < avoided_until_;
    avoided_until_ =
        recovering ? std::min(avoided_until_, now + settings.hello_interval * 5 / 4) : never;
    avoided_ = suspect || recovering;
    if (!rxcost_.is_finite()) {
        return LinkStatus::unheard;
    }
    return works && !total_.is_finite() ? LinkStatus::too_costly : status;
}

Metric LinkCost::rxcost() const {
    const Metric plain = rxcost_ + damping();
    return plain.is_finite() ? std::min(plain + suspicion_, Metric{0xFFFE}) : plain;
}

Metric LinkCost::added_to(Metric advertised) const {
    const Metric plain = advertised + total_;
    const unsigned room = 0xFFFFU - plain.value;
    return avoided_ ? plain + Metric::saturated(room / 2) : plain;
}

void LinkCost::reset() {
    delay = {};
    delivery_ = 1;
    rxcost_ = Metric::infinity();
}

}  // namespace babel
