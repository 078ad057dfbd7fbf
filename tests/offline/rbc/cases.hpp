// Seeded small networks, each with a scheme, a traffic matrix and the routes that they spell out.
#pragma once

#include <cstdint>
#include <memory>

#include "enumeration.hpp"
#include "offline/rbc/routed_traffic.hpp"
#include "primitives/random.hpp"

namespace enumeration {

enum class Kind : std::uint8_t { path, next_hop, max_flow, by_target, by_pair };

struct Case {
    /// Of five to eight nodes, with weights of 1 or 2. Some are disconnected.
    Case(Kind kind, std::uint64_t seed);

    [[nodiscard]] offline::rbc::RoutedTraffic routed() const { return {*graph, scheme, traffic}; }

    /// Any node, link or arc, at any rate.
    [[nodiscard]] Monitor any_monitor();
    /// Some of the places that one route passes, in its order.
    [[nodiscard]] std::vector<Monitor> along_a_route();

    primitives::Random random;
    std::unique_ptr<Graph> graph;
    offline::rbc::Scheme scheme;
    offline::rbc::Traffic traffic;
    Routes routes;
};

/// Every kind of scheme on each of `seeds` networks.
void for_each_case(std::uint64_t seeds, const std::function<void(Case&)>& check);

}  // namespace enumeration
