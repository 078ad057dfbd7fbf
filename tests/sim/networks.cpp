#include "networks.hpp"

#include "graph/generate.hpp"

namespace sim {

trace::Network network_of(Node nodes, const std::vector<std::vector<Node>>& links) {
    trace::Network network{.name = "synthetic"};
    for (Node node = 0; node < nodes; ++node) {
        network.nodes.push_back(std::to_string(node));
        network.prefixes.push_back({"fd00::" + std::to_string(node + 1) + "/128", {node}});
    }
    for (const auto& ends : links) {
        network.links.push_back({ends});
    }
    return network;
}

trace::Network line(Node nodes) {
    auto network = network_of(nodes, {});
    for (Node node = 0; node + 1 < nodes; ++node) {
        network.links.push_back({{node, node + 1}});
    }
    return network;
}

trace::Network ring(Node nodes) {
    auto network = line(nodes);
    network.links.push_back({{nodes - 1, 0}});
    return network;
}

trace::Network wheel(Node rim) {
    auto network = network_of(rim + 1, {});
    network.links = ring(rim).links;
    for (Node node = 0; node < rim; ++node) {
        network.links.push_back({{node, rim}});
    }
    return network;
}

trace::Network mesh() {
    auto network = trace::make_network("synthetic", graph::mesh(30, 7));
    for (auto& link : network.links) {
        link.cost = trace::nominal_cost;
    }
    return network;
}

void settle(Simulation& simulation) {
    REQUIRE(converge(simulation, 600s).value_or("") == "");
    CHECK_NOTHING_WRONG(check_no_loop(simulation));
}

Simulation converged(const trace::Network& network, const Settings& settings) {
    Simulation simulation(network, settings);
    settle(simulation);
    return simulation;
}

Simulation converged(const trace::Network& network, const std::string& variant,
                     std::uint64_t seed) {
    return converged(network, {.seed = seed, .routers = variant_settings(variant)});
}

babel::RouterStatus status(const Simulation& simulation, Node node) {
    const auto* router = simulation.router(node);
    return router == nullptr ? babel::RouterStatus() : router->status();
}

babel::InterfaceStatus interface(const Simulation& simulation, Node node, LinkId link) {
    const auto id = simulation.interface_on(link, node);
    return status(simulation, node).interfaces.at(static_cast<std::size_t>(id));
}

double hello_seconds(const Simulation& simulation, Node node, LinkId link) {
    return to_seconds(interface(simulation, node, link).hello_interval);
}

babel::Counters counters(const Simulation& simulation) {
    babel::Counters sum;
    for (Node node = 0; node < simulation.network().nodes.size(); ++node) {
        sum += status(simulation, node).counters;
    }
    return sum;
}

std::vector<Notice> notices(const Simulation& simulation, Node node, Node neighbour,
                            babel::NeighbourEvent::Kind kind) {
    auto found = simulation.notices();
    std::erase_if(found, [&](const Notice& notice) {
        return notice.node != node || notice.neighbour != neighbour || notice.kind != kind;
    });
    return found;
}

void set_all_links(Simulation& simulation, const LinkModel& model) {
    for (LinkId link = 0; link < simulation.network().links.size(); ++link) {
        simulation.set_link_model(link, model);
    }
}

trace::Traffic traffic_over(Simulation& simulation, Duration duration) {
    simulation.reset_traffic();
    simulation.run_for(duration);
    return simulation.traffic();
}

trace::Loss loss_from(Simulation& simulation, const std::function<void()>& action,
                      Duration duration) {
    simulation.start_trace();
    simulation.run_for(1ms);
    action();
    simulation.run_for(duration);
    return trace::measure_loss(simulation.finish_trace("test"));
}

}  // namespace sim
