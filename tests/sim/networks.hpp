// Small networks for the scenario tests, and ways to look into them.
#pragma once

#include <doctest/doctest.h>

#include <chrono>
#include <functional>
#include <string>
#include <vector>

#include "sim/checks.hpp"
#include "trace/loss.hpp"

/// Prints the finding if there is one.
#define CHECK_NOTHING_WRONG(finding) CHECK((finding).value_or("") == "")

namespace sim {

using namespace std::chrono_literals;

/// Node i announces prefix i.
[[nodiscard]] trace::Network network_of(Node nodes, const std::vector<std::vector<Node>>& links);
/// In these two, link i joins node i to the next.
[[nodiscard]] trace::Network line(Node nodes);
[[nodiscard]] trace::Network ring(Node nodes);
/// A ring, and a hub as the last node. Link `rim` + i joins node i to the hub.
[[nodiscard]] trace::Network wheel(Node rim);
/// A synthetic community network of 30 nodes.
[[nodiscard]] trace::Network mesh();

/// Fails the test unless the network converges.
void settle(Simulation& simulation);
[[nodiscard]] Simulation converged(const trace::Network& network, const Settings& settings);
[[nodiscard]] Simulation converged(const trace::Network& network, const std::string& variant,
                                   std::uint64_t seed = 1);

[[nodiscard]] babel::RouterStatus status(const Simulation& simulation, Node node);
[[nodiscard]] babel::InterfaceStatus interface(const Simulation& simulation, Node node,
                                               LinkId link);
[[nodiscard]] double hello_seconds(const Simulation& simulation, Node node, LinkId link);
/// Summed over the living routers.
[[nodiscard]] babel::Counters counters(const Simulation& simulation);

/// What `node` has said of `neighbour` since the trace started.
[[nodiscard]] std::vector<Notice> notices(const Simulation& simulation, Node node, Node neighbour,
                                          babel::NeighbourEvent::Kind kind);

void set_all_links(Simulation& simulation, const LinkModel& model);
[[nodiscard]] trace::Traffic traffic_over(Simulation& simulation, Duration duration);
/// Starts a trace, does `action`, and measures the loss until `duration` after it.
trace::Loss loss_from(Simulation& simulation, const std::function<void()>& action,
                      Duration duration);

}  // namespace sim
